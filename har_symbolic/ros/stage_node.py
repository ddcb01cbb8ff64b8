"""What the three lifecycle nodes share: wearers, transitions, parameters and the heartbeat."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from har_symbolic.errors import HarError, require
from har_symbolic.model.model import Model
from har_symbolic.ros import topics
from har_symbolic.ros.health import Health, Reporter
from har_symbolic.ros.messages import ERROR, OK, WARN
from har_symbolic.ros.parameters import Parameters
from har_symbolic.ros.roster import Roster, StageSettings
from har_symbolic.ros.timeouts import Timeouts
from har_symbolic.runtime.branches import BRANCHES
from har_symbolic.ward.file import WardFile

TICK_S = 0.125
_TICKS_A_HEARTBEAT, _TICKS_A_REPORT, _TICKS_A_RETRY = 4, 8, 80
_READY_S = 3.0  # The longest wait for a wearer's stored state.
_DISCOVERY_S = 10.0
_LAST_WORDS_S = 1.0  # A discharged wearer's last messages get this long to arrive.


class StageNode(LifecycleNode):
    """A lifecycle node that holds a ``wearer_type`` for each wearer."""

    node_name: ClassVar[str]
    settings_type: ClassVar[type[StageSettings]] = StageSettings
    wearer_type: ClassVar[type]
    settings: Any

    def __init__(self, **options: Any) -> None:
        super().__init__(self.node_name, **options)
        self.roster: Roster | None = None
        """Set while the node is configured."""
        self.wearers: list[Any] = []
        self.active = False
        self.reporter = Reporter(self)
        self.timeouts = Timeouts(self)
        self._parameter_set = Parameters(self, self.settings_type)
        self._failure = self._refusal = ""
        self._ward: WardFile | None = None
        self._discharged: list[tuple[float, Any]] = []
        self._quiet = False
        self._ticks = 0
        self._own_publishers = list(self.publishers)
        self.add_on_set_parameters_callback(self._on_parameters)
        self._guard_transitions()
        # Steady time, so that /clock can neither stop nor hurry the watchdogs.
        self.create_timer(TICK_S, self._on_tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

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

    def prepare(self) -> None:
        """Set up what the wearers share, before they come."""

    def tick(self, now: float) -> None:
        """Do what the passing of (monotonic) time calls for, even while inactive."""

    def finish(self) -> None:
        """Undo ``prepare``, after the wearers have gone."""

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

    def _configure(self) -> None:
        settings = self._parameter_set.read()
        ward = self._ward_file(settings)
        try:
            roster = self._plan(settings, ward, {})
        except HarError as error:
            # A node that is respawned during a bad edit must go on as the others do.
            if not ward or (content := ward.last_good()) is None:
                raise
            roster, self._refusal = self._plan(settings, ward, {}, content), str(error)
        self.settings = settings
        self.prepare()
        self._follow(roster, ward)

    def _ward_file(self, settings: StageSettings) -> WardFile | None:
        reader = f"{self.context.get_domain_id()} {self.get_fully_qualified_name()}"
        return WardFile(settings.ward, reader) if settings.ward else None

    def _plan(
        self, settings: Any, ward: WardFile | None, loaded: Any, content: bytes | None = None
    ) -> Roster:
        """Check the settings and the ward whole, and change nothing."""
        roster = Roster(self.get_namespace(), settings, earlier=dict(loaded), check=self.check)
        roster.fill(ward, content)
        self.check(settings, roster.common.models)
        return roster

    def _follow(self, roster: Roster, ward: WardFile | None) -> None:
        """Admit, discharge and change wearers, and leave the others alone."""
        self.roster, self._ward, self.settings = roster, ward, roster.settings
        present = {wearer.name: wearer for wearer in self.wearers}
        for name in present.keys() - roster.plans.keys():
            present[name].discharge()
            self._discharged.append((time.monotonic() + _LAST_WORDS_S, present[name]))
        self.wearers = [
            present.get(n) or self.wearer_type(self, p) for n, p in roster.plans.items()
        ]
        for wearer in self.wearers:
            wearer.follow(roster.plans[wearer.name])
        if ward:
            threading.Thread(target=ward.remember, args=[roster.content]).start()

    def _look_at_ward(self) -> None:
        # A model that a refused edit names may be there now.
        again = bool(self._refusal) and self._ticks % _TICKS_A_RETRY == 0
        if self._ward and self.roster and self._ward.changed(again):
            try:
                self._follow(self._plan(self.settings, self._ward, self.roster.loaded), self._ward)
                self._refusal = ""
                self.get_logger().info(f"the ward changed; wearers here: {len(self.wearers)}")
            except HarError as error:
                self._refusal = str(error)

    def _activate(self) -> None:
        self.active = True
        deadline = time.monotonic() + _READY_S
        while not all(wearer.is_ready() for wearer in self.wearers) and time.monotonic() < deadline:
            time.sleep(0.005)
        for wearer in self.wearers:
            wearer.start()

    def _deactivate(self) -> None:
        for wearer in self.wearers:
            wearer.halt()
        self.active = False

    def _release(self) -> None:
        self._deactivate()
        for wearer in self.wearers:
            wearer.discharge()
        if self.roster:
            self.finish()
        self.wearers, self._discharged, self.roster, self._refusal = [], [], None, ""
        for publisher in [each for each in self.publishers if each not in self._own_publishers]:
            self.destroy_publisher(publisher)

    def _on_parameters(self, parameters: Sequence[Any]) -> SetParametersResult:
        """Check a batch whole, and only then apply it. An unconfigured node checks on configure."""
        changes = {each.name: each.value for each in parameters if each.name in self._parameter_set}
        try:
            if changes and self.roster:
                self._change(changes, self.roster)
        except HarError as error:
            self.get_logger().error(f"the old settings stay: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        self._parameter_set.accept(changes)
        return SetParametersResult(successful=True)

    def _change(self, changes: dict[str, Any], roster: Roster) -> None:
        settings = self._parameter_set.read(changes)
        for name in changes:
            require(
                self._parameter_set.is_live(name)
                or getattr(settings, name) == getattr(self.settings, name),
                f"{name} cannot change while the node is configured; deactivate and cleanup first",
            )
        # Setting a model reads its file again, even under the same name.
        again = [
            getattr(settings, k.parameter) for k in BRANCHES.values() if k.parameter in changes
        ]
        loaded = {name: one for name, one in roster.loaded.items() if name not in again}
        if "ward" in changes:
            ward = self._ward_file(settings)
            self._follow(self._plan(settings, ward, loaded), ward)
            self._refusal = ""
        else:
            self._follow(self._plan(settings, self._ward, loaded, roster.content), self._ward)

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
        if self._ticks % _TICKS_A_HEARTBEAT == 0:
            self._look_at_ward()
        while self._discharged and self._discharged[0][0] < now:
            self._discharged.pop(0)[1].unadvertise()
        for wearer in self.wearers if self.active else ():
            if wearer.subscriptions:
                wearer.tick(now)
            elif wearer.is_ready() or now - wearer.admitted > _READY_S:
                wearer.start()
            if self._ticks % _TICKS_A_HEARTBEAT == 1:
                wearer.tell_progress(look=True)
        if self.roster:
            self.tick(now)
        if self._ticks % _TICKS_A_REPORT == 0:
            self.report()

    def report(self) -> None:
        """Publish the diagnostics now."""
        if not self.active:
            idle = Health(WARN, "not active; configure and activate this node")
            health = Health(ERROR, f"not active: {self._failure}") if self._failure else idle
            self.reporter.report({self.get_namespace(): health})
            return
        healths = {}
        for wearer in (wearer for wearer in self.wearers if wearer.subscriptions):
            level, text, values = wearer.health(time.monotonic())
            healths[wearer.name] = Health(level, text, {**values, **wearer.described})
        self.reporter.report(healths, self.own_health())

    def own_health(self) -> dict[str, Health]:
        """Say how the parts stand that belong to no one wearer."""
        if not (self._ward and self.roster):
            return {}
        problems = [f"{self._refusal}. The last good ward goes on"] * bool(self._refusal)
        problems += [
            f"nobody watches {wearer}; start the nodes of shard {shard}, or edit the ward file"
            for shard, wearer in self.roster.elsewhere.items()
            if self._ticks * TICK_S > _DISCOVERY_S
            and not self.count_publishers(topics.STATE.of(wearer).name)
        ]
        level, text = (ERROR, ". ".join(problems)) if problems else (OK, "ok")
        return {"ward": Health(level, text, {"wearers": len(self.wearers)})}
