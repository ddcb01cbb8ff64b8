"""Starting, spinning and ending ROS in this process. Nothing heavy is imported before it is due."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from har_symbolic.errors import HarError

_SLICE_S = 0.2


@contextmanager
def spinner(arguments: Sequence[str] = ()) -> Iterator["Spinner"]:
    """Yield a ``Spinner`` in its own context, which rclpy's signal handlers do not shut down."""
    try:
        import rclpy
        from rclpy.signals import SignalHandlerOptions
    except ImportError as error:
        raise HarError(
            f"this needs ROS 2 ({error}); source your ROS installation, or where there is none, "
            "run in the project's folder: pip install -c constraints/jazzy.txt '.[ros]'"
        ) from error
    context = rclpy.Context()
    try:
        rclpy.init(
            args=["har_symbolic", *arguments],
            context=context,
            signal_handler_options=SignalHandlerOptions.NO,
        )
    except RuntimeError as error:
        reason = " ".join(str(error).split()).split(", at ")[0]
        raise HarError(f"ROS did not start: {reason}; check the ROS arguments") from error
    try:
        with closing(Spinner(context)) as nodes:
            yield nodes
    finally:
        context.try_shutdown()


def make_executor(context: Any) -> Any:
    """Return the events executor, which costs a fifth as much a message, where ROS has it."""
    try:
        from rclpy.experimental import EventsExecutor

        return EventsExecutor(context=context)
    except (ImportError, io.UnsupportedOperation):  # It needs standard error to be a real file.
        from rclpy.executors import SingleThreadedExecutor

        return SingleThreadedExecutor(context=context)


class Spinner:
    """Spins nodes in this thread, and destroys them at the end, the last added first."""

    def __init__(self, context: Any) -> None:
        self.context = context
        self._executor = make_executor(context)
        self._nodes: list[Any] = []

    def add(self, make: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Make a node in this context, and return it."""
        from rclpy.exceptions import NameValidationException, ParameterException

        try:
            node = make(*arguments, context=self.context, **options)
        except NameValidationException as error:
            raise HarError(_name_problem(error)) from error
        except ParameterException as error:  # One of ROS's own, such as use_sim_time.
            raise HarError(f"{error}; correct that parameter") from error
        self._nodes.append(node)
        self._executor.add_node(node)
        return node

    def spin(self, seconds: float) -> None:
        """Handle callbacks for a while."""
        from rclpy.task import Future

        self._executor.spin_until_future_complete(Future(), timeout_sec=seconds)

    def spin_until(self, done: Callable[[], object]) -> None:
        """Handle callbacks until ``done()``, which is asked five times a second."""
        while not done():
            self.spin(_SLICE_S)

    def close(self) -> None:
        """End every node."""
        self._executor.shutdown()
        while self._nodes:
            self._nodes.pop().destroy_node()


def check_topic(name: str) -> None:
    """Refuse a topic name before rclpy's own, longer error can."""
    from rclpy.exceptions import NameValidationException
    from rclpy.expand_topic_name import expand_topic_name
    from rclpy.validate_full_topic_name import validate_full_topic_name
    from rclpy.validate_topic_name import validate_topic_name

    try:
        validate_topic_name(name)
        validate_full_topic_name(expand_topic_name(name, "node", "/"))
    except (NameValidationException, ValueError) as error:
        raise HarError(_name_problem(error)) from error


def _name_problem(error: Exception) -> str:
    """Put rclpy's three lines about a bad name into one."""
    reason = " ".join(str(error).replace("^", "").split())
    return f"{reason}; use letters, digits, _ and /, and start no part with a digit"
