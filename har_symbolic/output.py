"""Safe output: no input is overwritten, no file is left half written, and text stays text."""

import os
import signal
import threading
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from har_symbolic.errors import HarError, require


def check_destination(
    path: Path, force: bool, inputs: Collection[Path] = (), *, folder: bool = False
) -> None:
    """Refuse an output that overlaps ``inputs``, or exists without ``force``.

    With ``folder``, the output may be a folder, and an empty one counts as free.
    """
    _check_overlap(path, inputs)
    if folder and path.is_dir():
        taken = any(path.iterdir())
    else:
        kind = "a folder" if path.is_dir() else "a device or pipe"
        require(path.is_file() or not path.exists(), f"{path} is {kind}; give the path of a file")
        taken = os.path.lexists(path)
    require(force or not taken, f"{path} exists; choose another path, or replace it with --force")
    require(
        path.parent.is_dir(),
        f"the folder {path.parent} does not exist; create it, or write elsewhere",
    )


def _check_overlap(path: Path, inputs: Collection[Path]) -> None:
    sources = {place: source for source in inputs if (place := _identity(source))}
    holders = {place: one for one in inputs if path.exists() for place in _holders(one)}
    # Writing into a folder follows the links in it.
    links = [entry for entry in path.iterdir() if entry.is_symlink()] if path.is_dir() else []
    for output in (path, *links):
        for relation, places, known in (
            ("is", [_identity(output)], sources),
            ("holds", [_identity(output)], holders),
            ("lies inside", _holders(output), sources),
        ):
            if source := next((known[place] for place in places if place and place in known), None):
                fix = "choose another path"
                if relation == "lies inside" and source.is_dir():
                    outside = os.path.relpath(source.resolve().parent / path.name)
                    fix = f"write outside that folder, such as to {outside}"
                raise HarError(
                    f"the output {output} {relation} the input '{source}', which even --force "
                    f"does not allow; {fix}"
                )


def _identity(path: Path) -> tuple[int, int] | None:
    """The device and inode, which every name of a file shares, symbolic or hard links too."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


def _holders(path: Path) -> list[tuple[int, int]]:
    """Identify the folders and zips around a path, and around its target if it is a link."""
    places = [*Path(os.path.realpath(path)).parents]
    if path.is_symlink():
        places += Path(os.path.realpath(path.parent), path.name).parents
    return list(filter(None, map(_identity, places)))


@contextmanager
def _unwind_on_sigterm() -> Iterator[None]:
    """Raise ``SystemExit`` on SIGTERM, which by default ends the process with no clean-up."""

    def stop(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # A second one must not interrupt the clean-up.
        raise SystemExit(128 + number)

    with ExitStack() as stack:
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, stop))
        yield


@contextmanager
def staging_folder(path: Path) -> Iterator[Path]:
    """Give a hidden folder from which a rename to ``path`` is atomic, and always remove it."""
    parent = path.resolve().parent if path.is_dir() else path.parent
    try:
        with _unwind_on_sigterm(), TemporaryDirectory(".partial", ".har.", parent) as stage:
            yield Path(stage)
    except OSError as error:
        raise HarError(
            f"cannot write {path}: {error.strerror or error}; free some space, or write elsewhere"
        ) from error


@contextmanager
def atomic_file(path: Path, force: bool = False) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    check_destination(path, force)
    with staging_folder(path) as stage:
        with (stage / "file").open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        check_destination(path, force)
        (stage / "file").replace(path)


def terminal_text(text: str) -> str:
    """Escape control characters, so that text cannot move the cursor or start a new line."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter)[0] == "C" else letter for letter in text
    )


def date_text(wall: float | None) -> str:
    """Write Unix seconds as local time with its offset (ISO 8601), or as nothing."""
    with suppress(ValueError, OverflowError, OSError):
        if isinstance(wall, int | float):
            return datetime.fromtimestamp(wall).astimezone().isoformat(timespec="seconds")
    return ""


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _is_guarded(text) else text


def from_spreadsheet_text(text: str) -> str:
    """Undo ``spreadsheet_text``."""
    return text[1:] if text.startswith("'") and _is_guarded(text) else text


def _is_guarded(text: str) -> bool:
    return text.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r"))
