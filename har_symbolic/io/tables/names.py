"""What the words of a header or a file name mean."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from har_symbolic.io.options import ACCEL_UNITS, GYRO_UNITS

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}

_UNITS = {
    "m/s2": r"m/s(ec)?2|m/s/s|m/?ss|ms-?2|mps2|м/с2",
    "g": r"g|gs|g's|gn",
    "mg": r"mg|millig",
    "rad/s": r"r(ad(ian)?s?)?/s(ec)?|rads(-1)?|radps|radsec|рад/с",
    # A degree sign in a wrong encoding turns into other characters beyond ASCII.
    "deg/s": r"(d(eg(ree)?s?)?|grad|o|a?[^ -~]{1,2}a?|\?)/s(ec)?|degs(-1)?|d(eg)?ps|degsec",
    "mdeg/s": r"mdps|mdeg/s",
    "s": r"s|secs?|seconds?|с|秒",
    "ms": r"ms|msecs?|millis|millisec(ond)?s?|мс",
    "us": r"[uμ]s|usecs?|micros|microsec(ond)?s?",
    "ns": r"ns|nsecs?|nanos|nanosec(ond)?s?",
    "min": r"minutes",
    "other": r"[umnμ]?t|tesla|m?gauss|deg|°|rad|[cmk]?m|m/s|m?v|a\.?u\.?",
}

ACCELERATION = (
    r"acc(?![ou]|id|ess)|acel|beschleunig|versnell|przyspiesz|zrychlen|ivme|ускорен|加速|g ?force"
)
ROTATION = r"gyr|giros|jiros|zyros|drehrate|гироскоп|陀螺|角速度"
GRAVITATION = r"grav|schwerkraft|重力"
INERTIAL = rf"{ACCELERATION}|{ROTATION}|{GRAVITATION}|inertial|\bimu\b|^sensors$"
OTHER_SENSORS = (
    r"magnet|\bmagn?\b|compass|orientation|quaternion|euler|baromet|pressure|location|\bgps\b"
    r"|temperature|battery|microphone|proximity|rotation vector"
)

_NOT_A_READING = (
    r"mag|orient|quat|euler|cov|bias|drift|offset|delta"
    r"|\binc\b|position|\b(std|var|mean)\b|^b [aw] "
)
_WITHOUT_GRAVITY = r"\blin[ e]|(lin|user ?|free ?)acc|(without|ohne|sans|sin|no) g|earth|线性"
_TIME = (
    r"time|stamp|epoch|elapsed|clock|date|zeit|temps|tiempo|tempo|tijd|czas|uhr|время|时间|時間|時刻"
    r"|^(t|ts|utc|unix|cas|tid|aika|zaman)\b"
)


class Kind(Enum):
    """What three columns measure."""

    ACCELERATION = "accelerometer"
    GRAVITY = "gravity"
    ROTATION = "gyroscope"


@dataclass(frozen=True)
class Name:
    """A header as written, its ``words`` in plain lower case, and the unit that it states."""

    text: str = ""
    words: str = ""
    unit: str | None = None

    @property
    def is_counter(self) -> bool:
        """Whether it names a count of rows."""
        return bool(re.search(r"ind(ex|i)|idx|sampl|count|seq|frame|^(id?|no?)$", self.words))

    @property
    def is_time(self) -> bool:
        """Whether it names a clock."""
        timed = self.unit in TIME_UNITS and not re.search(r"\b(dt|rr)\b|dur|interval", self.words)
        named = timed or re.search(_TIME, self.words)
        return bool(named) and not re.search("delta|relative", self.words)


def plain_words(text: str) -> str:
    """Lower the case, drop accents, and put one space for any punctuation."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", bare).strip()


def unit_of(text: str) -> str | None:
    """Return the unit that ``text`` spells, in its usual spelling."""
    spelled = re.sub(r"[\s^*·_()\[\]]", "", unicodedata.normalize("NFKC", text[:40]).casefold())
    spelled = spelled.replace("−", "-")
    return next((unit for unit, form in _UNITS.items() if re.fullmatch(form, spelled)), None)


def parse_name(text: str, unit: str = "") -> Name:
    """Split a header into words and unit. ``unit`` is its cell in a row of units."""
    text = text[:200].strip()
    bracket = re.search(r"[(\[](.*)[)\]]", text)
    if bracket and (stated := unit_of(bracket[1])):
        return Name(text, plain_words(text.replace(bracket[0], " ")), stated)
    for gap in list(re.finditer(r"[\s_/.,]+(in )?|(?<=[a-z])(?=[A-Z])", text))[-4:]:
        stated = unit_of(text[gap.end() :])
        if stated not in (None, "other") and not re.search(r"with(out)?$", text[: gap.start()]):
            return Name(text, plain_words(text[: gap.start()]), stated)
    alone = unit_of(text)
    return Name(text, plain_words(text), unit_of(unit) or (alone if alone in TIME_UNITS else None))


def triples(names: Sequence[Name]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Find headers that differ only in their axis. Yield what they share, and their columns."""
    places = defaultdict(list)
    for column, name in enumerate(names):
        places[name.words].append(column)
    taken: set[int] = set()
    for axes in ("xyz", "012", "123"):
        for words in list(places):
            for found in re.finditer(axes[0], words):
                before, after = words[: found.start()], words[found.end() :]
                sisters = [places.get(before + axis + after, ()) for axis in axes]
                for columns in zip(*sisters, strict=False):
                    stem = " ".join(f"{before} {after}".split())
                    if taken.isdisjoint(columns) and (
                        axes == "xyz" or stem == "axis" or kind_of(stem)
                    ):
                        taken.update(columns)
                        yield stem, columns


def kind_of(words: str, unit: str | None = None) -> Kind | None:
    """Tell what a sensor measures from its name and unit."""
    if unit == "other" or re.search(_NOT_A_READING, words):
        return None
    if re.search(GRAVITATION, words) and not re.search(r"with|incl|\bno\b", words):
        return Kind.GRAVITY
    if unit in ACCEL_UNITS or unit in GYRO_UNITS:
        return Kind.ACCELERATION if unit in ACCEL_UNITS else Kind.ROTATION
    if re.search(rf"{ROTATION}|angular(?! ?acc)|ang ?vel|rot(ation)? ?rate|omega", words):
        return Kind.ROTATION
    if re.search(ACCELERATION, words) and "angular" not in words:
        return Kind.ACCELERATION
    short = re.fullmatch(
        r"(?:imu\d? |raw |sensor )?(?:(a|ac|gf|la)|g|gy|w|as)(?: raw| ?\d)?", words
    )
    return short and (Kind.ACCELERATION if short[1] else Kind.ROTATION)


def is_bare(stem: str) -> bool:
    """Whether three headers say nothing but their axes."""
    return bool(re.fullmatch(r"(axis|achse|axe|eje|values?|val|raw|data|uncalib\w*| )*", stem))


def lacks_gravity(words: str) -> bool:
    """Whether a name suggests that gravity was removed. In ROS, "linear" does not mean so."""
    return bool(re.search(_WITHOUT_GRAVITY, words))


def role_of(name: Name) -> str | None:
    """Return ``label``, ``subject`` or ``device`` for a column of such text."""
    found = re.fullmatch(
        r"(?:(?P<label>(?:activity ?)?labels?|activity|class)"
        r"|(?P<subject>subject|participant|person|user)|(?P<device>device))(?: ?id| ?name)?",
        name.words,
    )
    return found and found.lastgroup
