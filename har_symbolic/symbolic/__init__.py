"""From windows to symbols: scikit-learn transformers, and functions on letters and words."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.symbolic.sax import breakpoints as breakpoints
    from har_symbolic.symbolic.sax import lower_cardinality as lower_cardinality
    from har_symbolic.symbolic.sax import mindist as mindist
    from har_symbolic.symbolic.transformers import PAA as PAA
    from har_symbolic.symbolic.transformers import SAX as SAX
    from har_symbolic.symbolic.transformers import SCRTS as SCRTS
    from har_symbolic.symbolic.transformers import SFA as SFA
    from har_symbolic.symbolic.transformers import BagOfWords as BagOfWords
    from har_symbolic.symbolic.transformers import Icons as Icons
    from har_symbolic.symbolic.words import pack as pack
    from har_symbolic.symbolic.words import shorten as shorten
    from har_symbolic.symbolic.words import spell as spell
    from har_symbolic.symbolic.words import unpack as unpack
else:
    __all__, __getattr__, __dir__ = exports(__name__, __file__)
