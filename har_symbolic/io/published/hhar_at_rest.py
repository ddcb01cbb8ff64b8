"""HHAR's still experiment: phones and watches that lie on each of their sides, in m/s²."""

from collections.abc import Iterator

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, evenly_timed, table
from har_symbolic.recording import Recording


def _read(member: Member) -> Iterator[Recording]:
    rows = table(member.file, dict.fromkeys(["Arrival_Time", *"xyz"], float))
    # The other clocks differ in name and unit from one device to the next.
    rate_hz = evenly_timed(member.file, rows["Arrival_Time"].to_numpy() / 1000)
    yield member.recording(rows[[*"xyz"]].to_numpy(), rate_hz, "not_worn", member.match[1])


HHAR_AT_REST = DatasetFormat(
    name="HHAR-at-rest",
    path=r"Phoneon(?:back|front|top|bottom|left|right)/([^/]+?)(?:/[^/]+)?\.csv",
    read=_read,
    one_per_file=True,
    credit="Stisen et al., SenSys 2015",
    terms="reported as CC BY 4.0",
)
