"""SelfBACK: an accelerometer on the wrist or the thigh, one activity a file, in g near 100 Hz."""

from collections.abc import Iterator

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, table
from har_symbolic.recording import GRAVITY, Recording

_FOLDERS = ("wrist50", "wrist34", "thigh34")  # The 50 people include the 34.
_ACTIVITIES = "walk_slow|walk_mod|walk_fast|jogging|upstairs|downstairs|sitting|standing|lying"


def _read(member: Member) -> Iterator[Recording]:
    folder, activity, subject = member.match.groups()
    if folder != member.position:
        return
    rows = table(member.file, {"time": "datetime64[ns]", **dict.fromkeys("xyz", float)})
    times = (rows["time"] - rows["time"].iloc[0]).dt.total_seconds().to_numpy()
    label = "walking" if activity.startswith("walk") else activity
    yield member.recording(rows[[*"xyz"]].to_numpy() * GRAVITY, 100, label, subject, times=times)


SELFBACK = DatasetFormat(
    name="SelfBACK",
    path=rf"({'|'.join(_FOLDERS)})/({_ACTIVITIES})/(\d+)\.csv",
    read=_read,
    positions=_FOLDERS,
    credit="Sani, Massie, Wiratunga and Cooper, KSEM 2017",
    terms="UCI's release, of 33 people, is reported as CC BY 4.0; the copy with the folders "
    "wrist50, wrist34 and thigh34 states no terms",
)
