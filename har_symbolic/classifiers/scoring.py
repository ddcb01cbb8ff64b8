"""Classifiers whose scores become probabilities on windows that were held out of a trial fit."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from har_symbolic.arrays import Bools, Floats, Ints
from har_symbolic.classifiers.base import StageClassifier
from har_symbolic.classifiers.calibration import fit_sharpness
from har_symbolic.classifiers.heads.scoring import ScoringHead
from har_symbolic.classifiers.inputs import batches
from har_symbolic.stage import Encoder


class ScoringClassifier(StageClassifier):
    """Fits twice: without the ``held_out`` windows to calibrate probabilities, then on all."""

    def _fit_scorer(self, windows: Any, codes: Ints) -> tuple[Encoder, ScoringHead]:
        """Fit on checked windows, among which every class occurs."""
        raise NotImplementedError

    def _fit_stages(
        self, windows: Any, codes: Ints, groups: Ints | None
    ) -> tuple[Encoder, ScoringHead]:
        return self._fit_calibrated(windows, codes, held_out(codes, groups))[:2]

    def _fit_calibrated(
        self, windows: Any, codes: Ints, held: Bools
    ) -> tuple[Encoder, ScoringHead, Floats]:
        """Return the stages, and the trial's calibrated scores of the ``held`` windows."""
        encoder, head = self._fit_scorer(windows, codes)
        if not held.any():  # one window a class: nothing to test on, so no confidence
            return encoder, replace(head, sharpness=1e-3), np.empty((0, len(codes)))
        trial_encoder, trial = self._fit_scorer(_rows(windows, ~held), codes[~held])
        scores = np.concatenate(
            [trial.scores(trial_encoder.encode(batch)) for batch in batches(_rows(windows, held))]
        )
        sharpness = fit_sharpness(scores, codes[held])
        return encoder, replace(head, sharpness=sharpness), sharpness * scores


def held_out(codes: Ints, groups: Ints | None) -> Bools:
    """Mark a third of the people, or else the last third of each class.

    Windows come in order of time, so a class's last third shares almost no samples with the rest.
    """
    if groups is not None:
        held = groups % 3 == 1
        if set(codes[held]) == set(codes[~held]):
            return held
    held = np.zeros(len(codes), dtype=bool)
    for code in np.unique(codes):
        members = np.flatnonzero(codes == code)
        held[members[len(members) - (len(members) + 1) // 3 :]] = True
    return held


def _rows(windows: Any, marked: Bools) -> Any:
    return list(compress(windows, marked)) if isinstance(windows, list) else windows[marked]
