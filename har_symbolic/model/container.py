"""The model file's outer layer: a zip of a JSON manifest, its checksum and plain arrays."""

import hashlib
import io
import json
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

from har_symbolic.arrays import Array
from har_symbolic.errors import HarError, require

FORMAT = "har_symbolic model"
VERSION = 2
MAX_BYTES = 512 * 2**20
MAX_MANIFEST_BYTES = 2**20
MAX_MEMBERS = 4096

_MANIFEST, _CHECKSUM = "manifest.json", "sha256.txt"
_ARRAY = re.compile(r"arrays/(0|[1-9][0-9]{0,3})\.npy")


class NewerFormatError(HarError):
    """The file may well be sound, but this release is too old to tell."""


def pack(model: Any, arrays: Sequence[Array], version: int) -> dict[str, bytes]:
    """Return the members of a file, but for the checksum."""
    manifest = {"format": FORMAT, "version": version, "model": model}
    members = {_MANIFEST: json.dumps(manifest, indent=1, allow_nan=False).encode()}
    for index, array in enumerate(arrays):
        buffer = io.BytesIO()
        np.lib.format.write_array(buffer, array, version=(1, 0), allow_pickle=False)
        members[f"arrays/{index}.npy"] = buffer.getvalue()
    return members


def checksum(members: Mapping[str, bytes]) -> str:
    """Hash the members' names and contents."""
    digest = hashlib.sha256()
    for name in sorted(members):
        digest.update(f"{name}\n{len(members[name])}\n".encode())
        digest.update(members[name])
    return digest.hexdigest()


def write(file: BinaryIO, members: Mapping[str, bytes]) -> None:
    """Write the members and their checksum. The same members always give the same bytes."""
    _check_sizes({name: len(content) for name, content in members.items()})
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in {**members, _CHECKSUM: checksum(members).encode()}.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def read(file: BinaryIO) -> tuple[Any, dict[int, Array]]:
    """Return the manifest's model and the arrays, each checked before memory is spent on it."""
    require(file.read(1) != b"\x80", "it holds a pickle, which could run code and is never loaded")
    require(zipfile.is_zipfile(file), "it is cut short, or is no model file at all")
    with zipfile.ZipFile(file) as archive:
        entries = archive.infolist()
        _check_sizes({entry.filename: entry.file_size for entry in entries})
        names = set(archive.namelist())
        require(_MANIFEST in names, f"it has no {_MANIFEST}")
        require(len(names) == len(entries), "it holds one name twice")
        manifest = _parse_manifest(_member(archive, _MANIFEST))
        for name in names - {_MANIFEST, _CHECKSUM}:
            require(_ARRAY.fullmatch(name), f"it holds {name[:60]!r}, which is no part of a model")
        members = {name: _member(archive, name) for name in names}
    stated = members.pop(_CHECKSUM, b"")
    arrays = {
        int(match[1]): _parse_array(content)
        for name, content in members.items()
        if (match := _ARRAY.fullmatch(name))
    }
    require(stated == checksum(members).encode(), "it was altered: the checksum does not match")
    return manifest.get("model"), arrays


def _check_sizes(sizes: Mapping[str, int]) -> None:
    require(len(sizes) <= MAX_MEMBERS, f"it has more than the limit of {MAX_MEMBERS} parts")
    require(sum(sizes.values()) <= MAX_BYTES, f"it expands past the limit of {MAX_BYTES >> 20} MB")
    require(sizes.get(_MANIFEST, 0) <= MAX_MANIFEST_BYTES, "its manifest is past the limit of 1 MB")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    # zipfile bounds what it inflates, but not what bzip2 and LZMA give.
    plain = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    require(plain, "it is compressed by a method other than deflate")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def _parse_manifest(content: bytes) -> dict[str, Any]:
    manifest = json.loads(content)
    ours = isinstance(manifest, dict) and manifest.get("format") == FORMAT
    require(ours, "its manifest is not that of a har_symbolic model")
    version = manifest.get("version")
    require(type(version) is int and version >= 1, "its manifest has no valid format version")
    if version > VERSION:
        raise NewerFormatError(
            f"it has the newer format version {version}, and this release reads up to {VERSION}"
        )
    return dict(manifest)


def _parse_array(content: bytes) -> Array:
    buffer = io.BytesIO(content)
    require(content.startswith(b"\x93NUMPY\x01\x00"), "it holds a pickle or other foreign data")
    buffer.seek(8)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(buffer)
    require(not dtype.hasobject, "it holds a pickle, which could run code and is never loaded")
    require(dtype.kind in "biuf" and dtype.itemsize <= 8, f"it holds an array of {dtype}")
    whole = math.prod(shape) * dtype.itemsize == len(content) - buffer.tell()
    sane = all(0 <= size <= MAX_BYTES for size in shape)
    require(whole and sane and not fortran, "an array does not match its own header")
    array = np.frombuffer(content, dtype, offset=buffer.tell()).reshape(shape)
    return array.astype(dtype.newbyteorder("="), copy=False)
