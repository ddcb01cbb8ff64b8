"""One read-only view of a folder or a zip. Nothing is ever unpacked to disk.

A path may continue inside a zip, as in ``hapt.zip/RawData/labels.txt``.
"""

import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from har_symbolic.errors import HarError, require

MAX_FILES = 100_000
MAX_EXPANDED_BYTES = 8 << 30
MAX_EXPANSION = 200
# Up to this size, any compression ratio is harmless.
FREE_EXPANSION_BYTES = 16 << 20

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip. ``path`` is how a user would name it; ``size`` is in bytes."""

    path: Path
    size: int
    _entry: tuple[zipfile.ZipFile, zipfile.ZipInfo] | None = field(default=None, repr=False)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open for reading. A damaged file raises ``HarError``."""
        try:
            with self._entry[0].open(self._entry[1]) if self._entry else self.path.open("rb") as f:
                yield f
        except _DAMAGE as error:
            raise HarError(f"{self.path} is damaged ({error}); copy or export it again") from error
        except OSError as error:
            raise HarError(
                f"cannot read {self.path}: {error.strerror or error}; check the file's permissions"
            ) from error

    def read(self, limit: int = -1) -> bytes:
        """Return the whole content, or its first ``limit`` bytes."""
        with self.open() as stream:
            return stream.read(limit)


def find_file(path: str | Path) -> File | None:
    """Return the one file that ``path`` names, or None if it names a folder or a whole zip."""
    path = Path(path).expanduser()
    if path.is_dir():
        return None
    files = list(list_files(path).values())
    return files[0] if names_one_file(path, files) else None


def names_one_file(path: Path, files: Sequence[File]) -> bool:
    """Tell whether ``path``, which lists as ``files``, is a file and not a folder or zip."""
    return len(files) == 1 and files[0].path == path


def list_files(path: str | Path) -> dict[str, File]:
    """Return every file at or under ``path`` by its relative POSIX name, in order of name.

    Hidden files and what macOS adds to a zip are left out.
    """
    path = Path(path).expanduser()
    if path.is_dir():
        return dict(sorted(_walk(path)))
    holder = next((place for place in (path, *path.parents) if place.exists()), path)
    if holder.is_file() and _is_zip(holder):
        files = list_zipped(File(holder, holder.stat().st_size), path)
        require(
            files or holder == path,
            f"{holder} holds no {path.relative_to(holder)}; list its files with: unzip -l {holder}",
        )
        return files
    require(holder == path and path.exists(), f"{path} does not exist; check the path")
    require(path.is_file(), f"{path} is not a regular file; save the data to a file first")
    return {path.name: File(path, path.stat().st_size)}


def check_expansion(path: Path, packed: int, expanded: int) -> None:
    """Refuse compressed data that grows past the limits."""
    limit = min(MAX_EXPANDED_BYTES, max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed))
    require(
        expanded <= limit,
        f"{path} expands from {packed:,} to {expanded:,} bytes, past the limit of "
        f"{MAX_EXPANSION} times or {MAX_EXPANDED_BYTES >> 30} GiB; "
        "if you trust it, unpack it and give the result",
    )


def _is_zip(path: Path) -> bool:
    return File(path, 0).read(4) in (b"PK\x03\x04", b"PK\x05\x06") or path.suffix.lower() == ".zip"


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _walk(folder: Path) -> Iterator[tuple[str, File]]:
    seen = set()
    count = 0
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = [
            name
            for name in sorted(folders)
            if not _is_hidden(name) and Path(parent, name).resolve() not in seen
        ]
        count += len(names)
        require(count <= MAX_FILES, f"{folder} holds over {MAX_FILES:,} files; name a part of it")
        for name in names:
            path = Path(parent, name)
            if not _is_hidden(name) and path.is_file():
                yield path.relative_to(folder).as_posix(), File(path, path.stat().st_size)


def list_zipped(file: File, wanted: Path | None = None) -> dict[str, File]:
    """Return the files of a zip, or those under ``wanted``. The zip may itself lie in a zip."""
    holder, outer = file.path, file._entry
    try:
        # It stays open for as long as one of its files is referred to.
        archive = zipfile.ZipFile(outer[0].open(outer[1]) if outer else holder)
    except (*_DAMAGE, OSError, ValueError) as error:
        raise HarError(f"{holder} is not a whole zip ({error}); copy or export it again") from error
    entries = archive.infolist()
    require(len(entries) <= MAX_FILES, f"{holder} holds over {MAX_FILES:,} files; split it")
    packed = outer[1].compress_size if outer else file.size
    check_expansion(holder, packed, sum(entry.file_size for entry in entries))
    inside = wanted.relative_to(holder).parts if wanted else ()
    files = {}
    for entry in entries:
        parts = _checked_name(holder, entry).parts
        if not parts or entry.is_dir() or parts[: len(inside)] != inside:
            continue
        if not any(map(_is_hidden, parts[len(inside) :])):
            name = "/".join(parts[len(inside) :]) or parts[-1]
            files[name] = File(holder.joinpath(*parts), entry.file_size, (archive, entry))
    return dict(sorted(files.items()))


def _checked_name(holder: Path, entry: zipfile.ZipInfo) -> PurePosixPath:
    name = PurePosixPath(entry.filename.replace("\\", "/"))
    require(
        not (name.is_absolute() or PureWindowsPath(entry.filename).drive or ".." in name.parts),
        f"{holder} holds the path {entry.filename!r}, which leads outside it; "
        "zip the files again with relative paths",
    )
    require(not entry.flag_bits & 1, f"{holder} is encrypted; unpack it and give the folder")
    # Python cannot bound what one read of a bzip2 or LZMA member expands to.
    require(
        entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED),
        f"{holder} is not compressed with deflate; unpack it and give the folder",
    )
    return name
