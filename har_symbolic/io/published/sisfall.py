"""SisFall: staged falls and daily life, one activity a file, in sensor counts at 200 Hz."""

import re
from collections.abc import Iterator

import numpy as np

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers
from har_symbolic.recording import GRAVITY, Recording

ACTIVITIES = {
    "D01": "walking",
    "D02": "walking",
    "D03": "jogging",
    "D04": "jogging",
    "D05": "stairs slowly",
    "D06": "stairs quickly",
    "D07": "sit and rise slowly",
    "D08": "sit and rise quickly",
    "D09": "sit low and rise slowly",
    "D10": "sit low and rise quickly",
    "D11": "collapse into a chair",
    "D12": "lie down and sit up slowly",
    "D13": "lie down and sit up quickly",
    "D14": "turn over",
    "D15": "squat",
    "D16": "bend over",
    "D17": "in and out of a car",
    "D18": "stumble",
    "D19": "jump",
    "F01": "fall forward on a slip",
    "F02": "fall backward on a slip",
    "F03": "fall sideways on a slip",
    "F04": "fall forward on a trip",
    "F05": "fall forward while jogging",
    "F06": "fall straight down in a faint",
    "F07": "fall onto a table in a faint",
    "F08": "fall forward getting up",
    "F09": "fall sideways getting up",
    "F10": "fall forward sitting down",
    "F11": "fall backward sitting down",
    "F12": "fall sideways sitting down",
    "F13": "fall forward from a seat",
    "F14": "fall backward from a seat",
    "F15": "fall sideways from a seat",
}
_PERSON = r"S[AE]\d\d"
_FILE = rf"({'|'.join(ACTIVITIES)})_({_PERSON})_R\d\d\.txt"
_SI_PER_COUNT = np.repeat([GRAVITY * 32 / 8192, np.radians(4000 / 65536)], 3)


def _read(member: Member) -> Iterator[Recording]:
    counts = numbers(member.file, 9)
    # Some files carry another person's id in their name; the folder is right.
    folder = member.file.path.absolute().parent.name
    subject = folder if re.fullmatch(_PERSON, folder) else member.match[2]
    samples = counts[:, :6] * _SI_PER_COUNT
    yield member.recording(samples, 200, ACTIVITIES[member.match[1]], subject)


SISFALL = DatasetFormat(
    name="SisFall",
    path=_FILE,
    read=_read,
    one_per_file=True,
    placement="waist",
    credit='Sucerquia, López and Vargas-Bonilla, "SisFall: A Fall and Movement Dataset"',
    terms="no licence found",
)
