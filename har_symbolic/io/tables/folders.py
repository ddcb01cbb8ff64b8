"""Which files of a folder or zip make up one recording."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from har_symbolic.io.archive import File
from har_symbolic.io.tables.names import INERTIAL, OTHER_SENSORS, plain_words

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".log", ".gz")
_NOT_DATA = r"read ?me|licen[cs]e|changelog|^(info|notes|annotation)$"
_QUALIFIERS = r"\b(linear\w*|total|uncalibrated|calibrated|raw|data|high g|with(out)? g)\b"


def group_files(files: Iterable[File]) -> list[list[File]]:
    """Return one list of files for each recording, leaving out what is not a table.

    Files go together if their names differ only in the sensor. A file that is named after its
    sensor alone, such as ``Accelerometer.csv``, makes its whole folder one recording.
    """
    folders = defaultdict(list)
    for file in files:
        if file.path.suffix.lower() in _SUFFIXES and not re.search(_NOT_DATA, _words(file)):
            folders[file.path.parent].append(file)
    kept = (members for folder, members in folders.items() if folder.name != "meta")
    return [group for members in kept for group in _group_folder(members)]


def is_metadata(file: File) -> bool:
    """Whether a file describes a recording, rather than holding samples."""
    return _words(file) in ("metadata", "meta data")


def apple_sign(files: Iterable[File]) -> bool | None:
    """Whether metadata says that acceleration has Apple's sign; None if it does not say."""
    for file in filter(is_metadata, files):
        lines = file.read(8192).decode(errors="replace").replace("\0", "").lower().splitlines()
        rows = list(csv.reader(re.sub("[;\t]", ",", line) for line in lines if line.strip()))
        facts = dict(zip(*rows[-2:], strict=False)) if len(rows) > 1 else {}
        if "platform" in facts:
            return facts["platform"] == "ios" and facts.get("standardisation") != "true"
    return None


def is_beside_apple_metadata(file: File) -> bool:
    """Whether a sensor's file lies in the folder of an export whose signs are Apple's."""
    path = file.path.with_name("Metadata.csv")
    return bool(is_inertial(file) and path.is_file() and apple_sign([File(path, 0)]))


def is_inertial(file: File) -> bool:
    """Whether a file's name says that it holds acceleration, gravity or rotation."""
    return bool(re.search(INERTIAL, _words(file)))


def is_named_for_sensor(file: File) -> bool:
    """Whether a file's name says which sensor it holds."""
    return bool(re.search(f"{INERTIAL}|{OTHER_SENSORS}", _words(file)))


def _words(file: File) -> str:
    stem = Path(file.path.name.removesuffix(".gz")).stem
    stem = re.sub(r"(?i)\d[\d.]{0,8} ?hz", " ", stem)
    return plain_words(
        re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\D)(?=\d)", " ", stem)
    )


def _group_folder(files: list[File]) -> list[list[File]]:
    groups = defaultdict(list)
    for file in files:
        words = _words(file)
        rest = re.sub(rf"\b[^\W\d]*?(?:{INERTIAL}|{OTHER_SENSORS})[^\W\d]*", " ", words)
        if rest == words:
            groups[file.path.name, False].append(file)
        else:
            groups[" ".join(re.sub(_QUALIFIERS, " ", rest).split()), True].append(file)
    inertial = {key: group for key, group in groups.items() if any(map(is_inertial, group))}
    if list(inertial) == [("", True)]:
        return [files]
    described = list(filter(is_metadata, files))
    return [
        group + described
        for key, group in groups.items()
        if not is_metadata(group[0]) and (key in inertial or not key[1] or not inertial)
    ]
