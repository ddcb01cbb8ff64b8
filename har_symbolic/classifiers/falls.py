"""Fits the falls model on spans around impacts."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from sklearn.linear_model import LogisticRegression

from har_symbolic.arrays import Array, Bools, Floats, Ints
from har_symbolic.classifiers.base import StageClassifier, regularisation
from har_symbolic.classifiers.heads.falls import FallHead, fall_features
from har_symbolic.errors import require
from har_symbolic.recording import ACCELEROMETER, GRAVITY
from har_symbolic.stage import Encoder, Head
from har_symbolic.symbolic.dilated_words import draw_encoder
from har_symbolic.symbolic.impact import PEAK, RATE_HZ, SPAN, VALUES, ImpactEncoder, impact_signals
from har_symbolic.symbolic.ranges import as_seed

_WORDS = 200
_VARIATIONS = 5
_VALUE_WEIGHT = 0.25


@dataclass(eq=False, repr=False)
class FallClassifier(StageClassifier):
    """Logistic regression on an impact's symbols. Every class but ``negative`` is a fall."""

    negative: str = "no_fall"
    rate_hz: float = RATE_HZ
    channels: tuple[str, ...] = ACCELEROMETER
    random_state: int | None = 0

    def _fit_stages(
        self, windows: Floats, codes: Ints, groups: Ints | None
    ) -> tuple[Encoder, Head]:
        require(
            (self.rate_hz, tuple(self.channels), windows.shape[1:])
            == (RATE_HZ, ACCELEROMETER, (3, SPAN)),
            f"the falls method works on {SPAN} samples of ax ay az at {RATE_HZ:g} Hz; "
            "leave its rate, channels and window as they are",
        )
        require(
            self.negative in self.classes_.tolist(),
            "every impact in the data is a fall; add recordings of daily life, such as lying down",
        )
        no_fall = self.classes_.tolist().index(self.negative)
        random = np.random.default_rng(as_seed(self.random_state))
        augmented = [_augmented(windows, codes == no_fall, random) for _ in range(_VARIATIONS)]
        batches = [windows, *augmented]
        encoder = ImpactEncoder(draw_encoder(impact_signals(augmented[0]), "axes", _WORDS, random))
        symbols = [encoder.encode(batch) for batch in batches]
        features = np.vstack([fall_features(part["counts"], part["values"]) for part in symbols])
        codes = np.tile(codes, len(batches))

        centre, scale = features.mean(axis=0), np.ones(features.shape[1], np.float32)
        scale[-VALUES:] = _VALUE_WEIGHT / (features[:, -VALUES:].std(axis=0) + 1e-3)
        features -= centre
        features *= scale
        falls = codes != no_fall
        lines = np.insert(
            _log_odds(features[falls], codes[falls], 0.3),
            no_fall,
            _log_odds(features, ~falls, 1.5)[1],
            axis=0,
        )
        weights = (lines[:, :-1] * scale).astype(np.float32)
        return encoder, FallHead(weights, lines[:, -1] - weights.astype(float) @ centre, no_fall)


def _log_odds(features: Array, classes: Array, C: float) -> Floats:
    """Return a row of weights, and then a bias, for each class in sorted order."""
    lines = np.zeros((len(np.unique(classes)), features.shape[1] + 1))
    if len(lines) > 1:
        fit = LogisticRegression(**regularisation(C), max_iter=1000).fit(features, classes)
        lines[-len(fit.coef_) :] = np.column_stack([fit.coef_, fit.intercept_])
    return lines


def _augmented(spans: Floats, harmless: Bools, random: np.random.Generator) -> Floats:
    """Copy each span with a random amplitude and speed, and the errors of another sensor."""
    steps = np.arange(SPAN)
    trends = gaussian_filter1d(spans, 10, axis=2)
    amplitude = np.exp(random.uniform(-0.25, 0.25, (len(spans), 1, 1)))
    result = trends + (spans - trends) * amplitude
    for span, reversible in zip(result, harmless, strict=True):
        speed = np.exp(random.uniform(-0.15, 0.15))
        # Getting up, played backward, is lying down: a harmless impact of another kind.
        if reversible and random.random() < 0.5:
            speed = -speed
        kept = slice(None, None, 2 if random.random() < 0.3 else 1)
        limit = random.choice([4, 8, 16]) * GRAVITY
        for axis in span:
            moved = np.interp(PEAK + (steps - PEAK) * speed, steps[kept], axis[kept])
            axis[:] = np.clip(moved, -limit, limit)
        span *= random.uniform(0.96, 1.04)
        span += random.normal(0, 0.2, (3, 1)) + random.normal(0, random.uniform(0, 0.08), (3, SPAN))
    return result
