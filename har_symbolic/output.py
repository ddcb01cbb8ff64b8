"""Writing for users: files that are never left half written, and text that stays text."""

import os
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from har_symbolic.errors import HarError


def check_destination(path: Path, force: bool) -> None:
    """Refuse an output path now, before any long work is done for it."""
    if path.is_dir():
        raise HarError(f"{path} is a folder; give the path of a file to write")
    if os.path.lexists(path) and not force:
        raise HarError(f"{path} exists; choose another path, or replace it with --force")
    if not path.parent.is_dir():
        raise HarError(f"the folder {path.parent} does not exist; create it, or write elsewhere")


@contextmanager
def atomic_file(path: Path, force: bool = False) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    check_destination(path, force)
    partial = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        check_destination(path, force)
        partial.replace(path)
    except OSError as error:
        raise HarError(
            f"cannot write {path}: {error.strerror or error}; free some space, or write elsewhere"
        ) from error
    finally:
        partial.unlink(missing_ok=True)


def terminal_text(text: str) -> str:
    """Escape control characters, so that text cannot move the cursor or start a new line."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter)[0] == "C" else letter for letter in text
    )


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _is_guarded(text) else text


def from_spreadsheet_text(text: str) -> str:
    """Undo ``spreadsheet_text``."""
    return text[1:] if text.startswith("'") and _is_guarded(text) else text


def _is_guarded(text: str) -> bool:
    return text.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r"))
