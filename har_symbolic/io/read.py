"""Read one recording from whatever holds it: a table, a bag, or a file of a published dataset."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File, list_files, names_one_file
from har_symbolic.io.base import Reading
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.registry import FORMATS, TABLE, find_dataset, find_recordings, unzipped
from har_symbolic.recording import Recording


def read_recording(
    path: str | Path,
    *,
    rate_hz: float | None = None,
    columns: str | Sequence[str] | Mapping[str, str | int] | None = None,
    accel_unit: str | None = None,
    gyro_unit: str | None = None,
    scale: float | str | Sequence[float] | None = None,
    topic: str | None = None,
) -> Recording:
    """Read a table, a folder or zip with one file a sensor, a bag, or one file of a dataset.

    The keywords override what the reader detects. What it cannot detect raises ``HarError``, and
    what it had to guess is in the result's ``warnings``.

    Parameters
    ----------
    path : str or Path. It may continue inside a zip, or end in a pattern such as ``walk_*.csv``.
    rate_hz : float, default=None. Samples a second. Replaces the times in the input.
    columns : str, list or dict, default=None. In order (``"time,-,ax,ay,az"``) or ``"ax=Acc X"``.
    accel_unit : str, default=None. ``m/s2``, ``g`` or ``mg``.
    gyro_unit : str, default=None. ``rad/s``, ``deg/s`` or ``mdeg/s``.
    scale : float, str or pair, default=None. Multiplies raw values; a pair is (accel, gyro).
    topic : str, default=None. The Imu topic, if a bag has several.
    """
    options = ReadOptions(rate_hz, columns, accel_unit, gyro_unit, scale, topic)
    return open_recording(path, options).whole()


def stream_recording(path: str | Path, options: ReadOptions | None = None) -> Iterator[Recording]:
    """Read in chunks of bounded size, each with its own bouts and the warnings that are new."""
    return open_recording(path, options or ReadOptions()).stream()


def open_recording(path: str | Path, options: ReadOptions) -> Reading:
    """Open a recording even if its units are unknown; such values are left as they are."""
    require(
        isinstance(path, str) or hasattr(path, "__fspath__"), f"expected a path, got {path!r:.60}"
    )
    path = Path(path).expanduser()
    files = _files_at(path)
    formats = [TABLE] if _is_pattern(path) else FORMATS
    return next(reading for one in formats if (reading := one.open(path, files, options)))


def is_dataset(path: Path, options: ReadOptions) -> bool:
    """Tell data for ``read_dataset`` from one recording, which may also be a folder or a zip."""
    try:
        open_recording(path, options)
    except HarError:
        listed = {} if _is_pattern(path) else list_files(path)
        if names_one_file(path, list(listed.values())):
            raise
        files = unzipped(listed)
        count = len(find_recordings(list(files.values())))
        if find_dataset(files.values()) or count > 1 or (count and files.keys() != listed.keys()):
            return True
        raise
    return False


def input_paths(path: Path) -> set[Path]:
    """Return every file and folder that reading ``path`` may use, without reading any samples."""
    path = path.expanduser()
    paths = {path}
    with suppress(HarError):  # The reader meets the same error, and reports it.
        files = _files_at(path)
        paths.update(file.path for file in files)
        if path.is_dir():  # Its subfolders may be links to other places.
            paths.update(file.path.parent for file in files)
        elif len(files) == 1:
            paths.update(other for one in FORMATS for other in one.companions(files[0]))
    return paths


def _is_pattern(path: Path) -> bool:
    return "*" in path.name and not path.exists()


def _files_at(path: Path) -> list[File]:
    if not _is_pattern(path):
        return list(list_files(path).values())
    files = [file for name, file in list_files(path.parent).items() if fnmatchcase(name, path.name)]
    require(files, f"no file matches {path}; check the pattern")
    return files
