"""Threads, signals and the home folder of this process."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def expand_user(path: str | os.PathLike[str]) -> Path:
    """Expand a leading ``~``. Unlike ``Path.expanduser``, an unknown user is no error."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def home_folder() -> Path:
    """Return our folder under ``ROS_HOME``. It may not exist yet."""
    return (expand_user(os.environ.get("ROS_HOME") or "~/.ros") / "har_symbolic").absolute()


def use_one_thread() -> None:
    """Keep BLAS to one thread: a window is too small to share. Call it before NumPy loads."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Turn SIGINT and SIGTERM into an event, so that nodes can shut down cleanly."""
    stop = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: stop.set()) for number in numbers]
    try:
        yield stop
    finally:
        # `ros2 launch` repeats a terminal's Ctrl-C, which must not interrupt the exit.
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, signal.SIG_IGN if stop.is_set() else handler)
