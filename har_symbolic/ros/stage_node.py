"""What the three lifecycle nodes share: models, transitions, parameters and the heartbeat."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from har_symbolic.errors import HarError, require
from har_symbolic.model.file import DEFAULT_FALLS, DEFAULT_MODEL, load_falls, load_model, model_id
from har_symbolic.model.model import Model
from har_symbolic.ros import topics
from har_symbolic.ros.health import Health, Reporter
from har_symbolic.ros.messages import ERROR, NO_MODEL, WARN
from har_symbolic.ros.parameters import Parameters, parameter
from har_symbolic.ros.session import check_topic
from har_symbolic.ros.timeouts import Timeouts
from har_symbolic.runtime.branches import ACTIVITY, BRANCHES, FALLS, by_branch

TICK_S = 0.125
_TICKS_A_HEARTBEAT, _TICKS_A_REPORT = 4, 8


@dataclass(frozen=True)
class StageSettings:
    """The parameters of every lifecycle node."""

    model: str = parameter(DEFAULT_MODEL, "A bundled model's name, or a model file.", live=True)
    falls: str = parameter(DEFAULT_FALLS, "The falls model, or none to turn falls off.", live=True)
    wearers: str = parameter("", "Namespaces to serve, as a list or with commas; empty: our own.")
    shard: str = parameter("1/1", "K/N: serve every Nth wearer, starting with the Kth.")
    autostart: bool = parameter(True, "Configure and activate at start, with no manager.")

    def own_wearers(self) -> list[str]:
        """Return the namespaces that this set of nodes serves."""
        names = [name.strip() for name in self.wearers.split(",") if name.strip()] or [""]
        require(len(set(names)) == len(names), "the parameter wearers names one namespace twice")
        match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", self.shard)
        first, step = map(int, match.groups()) if match else (0, 0)
        require(
            1 <= first <= step <= len(names),
            f"the parameter shard must be K/N with 1 <= K <= N <= {len(names)}, the number of "
            f"wearers; got {self.shard!r}",
        )
        return names[first - 1 :: step]


class StageNode(LifecycleNode):
    """A lifecycle node that holds a ``wearer_type`` for each wearer."""

    node_name: ClassVar[str]
    settings_type: ClassVar[type[StageSettings]] = StageSettings
    wearer_type: ClassVar[type]
    linger_s: ClassVar[float] = 0.0
    """The time that last messages get to arrive, before their publishers go."""
    settings: Any

    def __init__(self, **options: Any) -> None:
        super().__init__(self.node_name, **options)
        self.models: dict[str, Model] = {}
        self.model_ids: dict[str, str] = {}
        self.wearers: list[Any] = []
        self.active = False
        self.reporter = Reporter(self)
        self.timeouts = Timeouts(self)
        self._parameter_set = Parameters(self, self.settings_type)
        self._failure = ""
        self._quiet = False
        self._ticks = 0
        self._own_publishers = list(self.publishers)
        self.add_on_set_parameters_callback(self._on_parameters)
        self._guard_transitions()
        # Steady time, so that /clock can neither stop nor hurry the watchdogs.
        self.create_timer(TICK_S, self._on_tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    @property
    def falls_id(self) -> str:
        """The id of the falls model, or zeros while falls are off."""
        return self.model_ids.get(FALLS, NO_MODEL)

    def autostart(self) -> None:
        """Configure and activate, unless the parameter says not to; raise if that fails."""
        if self.get_parameter("autostart").value is False:
            return
        self._quiet = True  # The caller reports the reason.
        self.trigger_configure()
        if not self._failure:
            self.trigger_activate()
        self._quiet = False
        require(self.active, self._failure or "the node could not be activated")

    def check(self, settings: Any, models: dict[str, Model]) -> None:
        """Raise ``HarError`` if the settings and models do not suit this node."""

    def on_configure(self, state: object) -> TransitionCallbackReturn:
        return self._attempt(self._configure, self._release)

    def on_activate(self, state: object) -> TransitionCallbackReturn:
        return self._attempt(self._activate, self._deactivate)

    def on_deactivate(self, state: object) -> TransitionCallbackReturn:
        self._deactivate()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: object) -> TransitionCallbackReturn:
        self._release()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def destroy_node(self) -> None:
        self._release()
        super().destroy_node()

    def _attempt(self, step: Callable[[], None], undo: Callable[[], None]) -> Any:
        try:
            step()
        except HarError as error:
            undo()
            self._failure = str(error)
            if not self._quiet:
                self.get_logger().error(self._failure)
            return TransitionCallbackReturn.FAILURE
        self._failure = ""
        return TransitionCallbackReturn.SUCCESS

    def _load(self, settings: StageSettings) -> None:
        models = by_branch(load_model(settings.model), load_falls(settings.falls))
        self.check(settings, models)
        self.models = models
        self.model_ids = {name: model_id(model) for name, model in models.items()}

    def _configure(self) -> None:
        self.settings = self._parameter_set.read()
        namespaces = self.settings.own_wearers()
        self._load(self.settings)
        for namespace in namespaces:
            check_topic(topics.IMU.of(namespace).name)
            self.wearers.append(self.wearer_type(self, namespace))

    def _activate(self) -> None:
        self.active = True
        for wearer in self.wearers:
            wearer.load()
            wearer.listen()

    def _deactivate(self) -> None:
        for wearer in self.wearers if self.active else ():
            while wearer.subscriptions:
                self.destroy_subscription(wearer.subscriptions.pop())
            wearer.stop()
        self.active = False

    def _release(self) -> None:
        self._deactivate()
        if self.wearers:
            time.sleep(self.linger_s)
        self.wearers, self.models = [], {}
        for publisher in [each for each in self.publishers if each not in self._own_publishers]:
            self.destroy_publisher(publisher)

    def _on_parameters(self, parameters: Sequence[Any]) -> SetParametersResult:
        """Check a batch whole, and only then apply it. An unconfigured node checks on configure."""
        changes = {each.name: each.value for each in parameters if each.name in self._parameter_set}
        try:
            if changes and self.wearers:
                self._change(changes)
        except HarError as error:
            self.get_logger().error(f"the old settings stay: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        self._parameter_set.accept(changes)
        return SetParametersResult(successful=True)

    def _change(self, changes: dict[str, Any]) -> None:
        settings = self._parameter_set.read(changes)
        for name in changes:
            require(
                self._parameter_set.is_live(name)
                or getattr(settings, name) == getattr(self.settings, name),
                f"{name} cannot change while the node is configured; deactivate and cleanup first",
            )
        # Setting a model reads its file again, even under the same name.
        if any(kind.parameter in changes for kind in BRANCHES.values()):
            self._load(settings)
        else:
            self.check(settings, self.models)
        self.settings = settings
        for wearer in self.wearers if self.active else ():
            wearer.stop()
            wearer.load()

    def _guard_transitions(self) -> None:
        """Refuse a transition that the state does not allow; rclpy would raise, and end us."""
        service = next(each for each in self.services if each.srv_type is ChangeState)
        change_state = service.callback

        def guarded(request: Any, response: Any) -> Any:
            try:
                return change_state(request, response)
            except RuntimeError:
                self.get_logger().warning("that transition is not possible from the present state")
                response.success = False
                return response

        service.callback = guarded

    def _on_tick(self) -> None:
        now = time.monotonic()
        self._ticks += 1
        self.timeouts.tick(now)
        for wearer in self.wearers if self.active else ():
            wearer.tick(now)
            if self._ticks % _TICKS_A_HEARTBEAT == 1:
                wearer.tell_progress(look=True)
        if self._ticks % _TICKS_A_REPORT == 0:
            self.report()

    def report(self) -> None:
        """Publish the diagnostics now."""
        if not self.active:
            idle = Health(WARN, "not active; configure and activate this node")
            health = Health(ERROR, f"not active: {self._failure}") if self._failure else idle
            self.reporter.report({self.get_namespace(): health})
            return
        models = {"model_id": self.model_ids[ACTIVITY]}
        for name, kind in BRANCHES.items():
            chosen = getattr(self.settings, kind.parameter)
            models[kind.parameter] = chosen if name in self.models else "none"
        healths = {}
        for wearer in self.wearers:
            level, text, values = wearer.health(time.monotonic())
            healths[wearer.name] = Health(level, text, {**values, **models})
        self.reporter.report(healths)
