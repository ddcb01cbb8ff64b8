"""The classifier of Pappa et al.: the nearest set of intelligent icons."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats, Ints
from har_symbolic.classifiers.heads.neighbours import NeighbourHead
from har_symbolic.classifiers.scoring import ScoringClassifier
from har_symbolic.symbolic.icons import IconEncoder, fit_icons
from har_symbolic.symbolic.transformers import ICON_PARAMETERS


@dataclass(eq=False, repr=False)
class IconClassifier(ScoringClassifier):
    __doc__ = f"""1-NN on the counts of three-letter SAX words (Pappa et al., 2020).

    Parameters
{ICON_PARAMETERS}
    """

    frames: int = 32
    alphabet: int = 4
    multichannel: bool = True
    per_window: bool = False

    def _fit_scorer(self, windows: Floats, codes: Ints) -> tuple[IconEncoder, NeighbourHead]:
        encoder = fit_icons(windows, self.frames, self.alphabet, self.multichannel, self.per_window)
        icons = encoder.encode(windows)["icons"][np.argsort(codes, kind="stable")]
        return encoder, NeighbourHead("icons", icons, np.bincount(codes))
