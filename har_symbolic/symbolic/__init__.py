"""From windows to symbols: scikit-learn transformers, and functions on letters and words."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.symbolic.sax import breakpoints, lower_cardinality, mindist
    from har_symbolic.symbolic.transformers import PAA, SAX, SCRTS, SFA, BagOfWords, Icons
    from har_symbolic.symbolic.words import pack, shorten, spell, unpack
else:
    __getattr__, __dir__ = exports(
        __name__,
        {
            "sax": ["breakpoints", "lower_cardinality", "mindist"],
            "transformers": ["PAA", "SAX", "SCRTS", "SFA", "BagOfWords", "Icons"],
            "words": ["pack", "shorten", "spell", "unpack"],
        },
    )

__all__ = [
    "PAA",
    "SAX",
    "SCRTS",
    "SFA",
    "BagOfWords",
    "Icons",
    "breakpoints",
    "lower_cardinality",
    "mindist",
    "pack",
    "shorten",
    "spell",
    "unpack",
]
