"""One colour for a label, everywhere, from the colour-blind-safe set of Okabe and Ito."""

import zlib
from collections import Counter
from collections.abc import Iterable

from har_symbolic.activity.results import UNCERTAIN, UNKNOWN

_KNOWN = {
    "walking": "#0072B2",
    "upstairs": "#009E73",
    "downstairs": "#56B4E9",
    "jogging": "#D55E00",
    "sitting": "#E69F00",
    "standing": "#F0E442",
    "lying": "#CC79A7",
}
_HUES = tuple(_KNOWN.values())
_FIXED = _KNOWN | {UNCERTAIN: "#999999", UNKNOWN: "#DDDDDD"}
HATCHES = ("", "////", "\\\\\\\\", "||||", "----", "xxxx", "++++", "....")
"""Matplotlib's names for the patterns. The style sheet has the same ones, by their index."""


def label_colour(label: str) -> str:
    """Return ``#rrggbb``. It depends on the label alone.

    Parameters
    label : str. Any label, also one that no bundled model has.
    """
    return _FIXED.get(label) or _HUES[zlib.crc32(label.encode(errors="replace")) % len(_HUES)]


def hatch_colour(label: str) -> str:
    """Return the colour of a pattern that shows well on the label's own."""
    dark = label_colour(label) in (_KNOWN["walking"], _KNOWN["upstairs"], _KNOWN["jogging"])
    return "#FFFFFF" if dark else "#000000"


def label_patterns(labels: Iterable[str]) -> dict[str, int]:
    """Give labels that share a colour different ``HATCHES``, by index; the first stays plain.

    More hues would not be safe for colour-blind readers.
    """
    taken: Counter[str] = Counter()
    patterns = {}
    for label in sorted({*labels, UNCERTAIN, UNKNOWN}, key=lambda one: (one not in _FIXED, one)):
        patterns[label] = taken[label_colour(label)] % len(HATCHES)
        taken[label_colour(label)] += 1
    return patterns
