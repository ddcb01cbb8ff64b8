"""The registry of formats, through which every command and the sensor node read."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from har_symbolic.errors import require
from har_symbolic.io.archive import File, list_zipped, names_one_file
from har_symbolic.io.base import Format, Reading
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.published.arem import AREM
from har_symbolic.io.published.chest import CHEST
from har_symbolic.io.published.daily_and_sports import DAILY_AND_SPORTS
from har_symbolic.io.published.dataset_format import DatasetFormat
from har_symbolic.io.published.hapt import HAPT
from har_symbolic.io.published.hhar_at_rest import HHAR_AT_REST
from har_symbolic.io.published.motionsense import MOTIONSENSE
from har_symbolic.io.published.realworld import REALWORLD
from har_symbolic.io.published.selfback import SELFBACK
from har_symbolic.io.published.shoaib import SHOAIB
from har_symbolic.io.published.sisfall import SISFALL
from har_symbolic.io.published.uci_har import UCI_HAR
from har_symbolic.io.published.umafall import UMAFALL
from har_symbolic.io.published.weda_fall import WEDA_FALL
from har_symbolic.io.published.wisdm import WISDM
from har_symbolic.io.published.wisdm2019 import WISDM_2019
from har_symbolic.io.rosbag import BagFormat
from har_symbolic.recording import Recording


class TableFormat(Format):
    """Text tables. The reader is imported on first use, since no other format needs pandas."""

    def open(self, path: Path, files: Sequence[File], options: ReadOptions) -> Reading:
        from har_symbolic.io.tables import TableReader, open_folder

        require(not options.topic, f"{path} is not a bag and has no topics; leave out --topic")
        alone = names_one_file(path, files)
        reader = TableReader(files, options) if alone else open_folder(path, files, options)
        return Reading(reader.chunks(), reader.read_log.facts, reader.read_log.ambiguities)

    def find(self, files: Sequence[File]) -> dict[Path, list[File]]:
        from har_symbolic.io.tables import group_files

        return {group[0].path: group for group in group_files(files)}

    def load(
        self, path: Path, files: Sequence[File], options: ReadOptions
    ) -> tuple[list[Recording], str | None]:
        from har_symbolic.io.tables import TableReader, read_subjects

        reader = TableReader(files, options)
        return read_subjects(reader), reader.read_log.gyro_guess

    def companions(self, file: File) -> list[Path]:
        return [file.path.with_name("Metadata.csv")]


TABLE = TableFormat()
# They are tried in this order. Tables come last, because they accept any path.
FORMATS: list[Format] = [
    BagFormat(),
    *(HAPT, SISFALL, UCI_HAR, WISDM, REALWORLD, SHOAIB, AREM, CHEST, MOTIONSENSE),
    *(WISDM_2019, DAILY_AND_SPORTS, SELFBACK, UMAFALL, WEDA_FALL, HHAR_AT_REST),
    TABLE,
]


def find_recordings(files: Sequence[File]) -> list[tuple[Format, Path, list[File]]]:
    """Return the format, path and files of each recording in a user's own data."""
    return [(one, path, group) for one in FORMATS for path, group in one.find(files).items()]


def find_dataset(files: Iterable[File]) -> DatasetFormat | None:
    """Return the published dataset that the files belong to."""
    found = [one for one in _datasets() if any(map(one.match, files))]
    require(
        len(found) < 2,
        f"the data mixes {' and '.join(one.name for one in found)}; give one dataset's folder",
    )
    return found[0] if found else None


def unzipped(files: Mapping[str, File], depth: int = 2) -> dict[str, File]:
    """Replace each zip by the files in it, down to ``depth`` zips within zips."""
    result = {}
    for name, file in files.items():
        if not name.lower().endswith(".zip"):
            result[name] = file
        elif depth and not any(
            re.fullmatch(one.unused_zips, file.path.name) for one in _datasets()
        ):
            inside = unzipped(list_zipped(file), depth - 1)
            result |= {f"{name}/{inner}": member for inner, member in inside.items()}
    return result


def _datasets() -> Iterator[DatasetFormat]:
    return (one for one in FORMATS if isinstance(one, DatasetFormat))
