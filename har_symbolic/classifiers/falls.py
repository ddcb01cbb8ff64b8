"""Fits the falls model on spans around impacts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Array, Bools, Floats, Ints, softmax
from har_symbolic.classifiers.base import Cases, StageClassifier
from har_symbolic.classifiers.heads.falls import FallNetworkHead, features_of
from har_symbolic.classifiers.inputs import batches
from har_symbolic.classifiers.network import BATCH, fit_network, right_outputs
from har_symbolic.errors import require
from har_symbolic.preprocessing.fall_spans import RATE_HZ, SPAN
from har_symbolic.recording import ACCELEROMETER, PLACEMENTS
from har_symbolic.symbolic.dilated_words import draw_encoder
from har_symbolic.symbolic.fall_features import VALUES, FallEncoder, filled
from har_symbolic.symbolic.impact import impact_signals
from har_symbolic.symbolic.ranges import as_seed, check_count

_FALL_SHARE = 0.3
_NOISE = 0.3  # of each feature's deviation
_EASY, _HARD = 0.01, 0.3  # A harmless span weighs its probability of a fall, within these.
_MOST_PASSES = 200


@dataclass(eq=False, repr=False)
class FallClassifier(StageClassifier):
    """The mean score of small networks. Every class but ``negative`` is a fall.

    The first network reads no words, and finds the harmless spans that are most like a fall. Then
    ``networks`` more read ``words`` words too, and see those spans more often. Each has ``hidden``
    units, and sees up to ``draws`` spans. ``margins`` are the log-odds that an alarm needs at the
    trunk, the thigh, the wrist and the ankle.
    """

    words: int = 32
    hidden: int = 64
    networks: int = 3
    draws: int = 1_000_000
    margins: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    negative: str = "no_fall"
    rate_hz: float = RATE_HZ
    channels: tuple[str, ...] = ACCELEROMETER
    random_state: int | None = 0

    def fit(
        self,
        X: Cases,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        placements: Array | None = None,
    ) -> "FallClassifier":
        """Learn from spans ``X``, whose missing rows are zeros, and from where each was worn."""
        check_count(self.words, "words", 0, 4096)
        check_count(self.hidden, "hidden", 1, 512)
        check_count(self.networks, "networks", 1, 32)
        check_count(self.draws, "draws", 1, 10**9)
        require(
            len(self.margins) == len(PLACEMENTS) and np.abs(self.margins).max() <= 20,
            f"margins must be a number from -20 to 20 for each of {','.join(PLACEMENTS)}",
        )
        spans, codes, _ = self._training_set(X, y, groups)
        require(
            (self.rate_hz, tuple(self.channels), spans.shape[1:])
            == (RATE_HZ, ACCELEROMETER, (3, SPAN)),
            f"the falls method works on {SPAN} samples of ax ay az at {RATE_HZ:g} Hz; "
            "leave its rate, channels and window as they are",
        )
        require(
            self.negative in self.classes_.tolist(),
            "every impact in the data is a fall; add recordings of daily life, such as lying down",
        )
        rng, words = np.random.default_rng(as_seed(self.random_state)), None
        if self.words:
            signals = impact_signals(filled(spans[rng.permutation(len(spans))[:BATCH]])[0])
            words = draw_encoder(signals, "axes", self.words, rng)
        encoder = FallEncoder(words)
        features = np.vstack([features_of(encoder.encode(batch)) for batch in batches(spans)])
        worn = np.full(len(codes), "") if placements is None else np.asarray(placements)
        self.encoder_, self.head_ = encoder, self._fit_head(features, codes, worn, rng)
        return self

    def _fit_head(
        self, features: Array, codes: Ints, worn: Array, rng: np.random.Generator
    ) -> FallNetworkHead:
        is_fall = self.classes_ != self.negative
        falls, others = np.flatnonzero(is_fall[codes]), np.flatnonzero(~is_fall[codes])
        right = right_outputs(worn, codes, len(is_fall))
        scale = 1 / (features.std(axis=0) + np.float32(0.02))
        features *= scale
        noise = _NOISE * rng.standard_normal((16 * BATCH, len(scale)), np.float32)
        steps = max(100, min(self.draws, _MOST_PASSES * len(codes)) // BATCH)

        def fit(harmless: Ints, first: int) -> tuple[Floats, Floats, Floats]:
            def draw(count: int) -> tuple[Array, Bools]:
                some = round(_FALL_SHARE * count)
                rows = np.append(rng.choice(falls, some), rng.choice(harmless, count - some))
                return features[rows, first:] + rng.choice(noise, count)[:, first:], right[rows]

            weights, biases, outputs = fit_network(draw, self.hidden, steps, rng)
            return np.pad(weights, ((0, 0), (first, 0))), biases, outputs

        fits = [fit(others, len(scale) - VALUES)]
        weights, biases, outputs = fits[0]
        units = np.maximum(features[others, -VALUES:] @ weights[:, -VALUES:].T + biases, 0)
        joint = softmax(units @ outputs[:-1] + outputs[-1]).reshape(len(others), -1, len(is_fall))
        odds = _EASY + np.minimum(joint.sum(axis=1) @ is_fall, _HARD)
        hard = rng.choice(others, steps * BATCH, p=odds / odds.sum())
        fits += [fit(hard, 0) for _ in range(self.networks)]

        weights, biases, outputs = map(np.array, zip(*fits, strict=True))
        joined: Floats = np.vstack([*outputs[:, :-1], outputs[:, -1].sum(axis=0)]) / len(fits)
        joined = joined.reshape(len(joined), -1, len(is_fall))
        joined = np.broadcast_to(joined, (len(joined), len(PLACEMENTS), len(is_fall))).copy()
        joined[-1] -= np.outer(self.margins, is_fall)
        parts = weights.reshape(-1, len(scale)) * scale, biases.ravel(), joined
        return FallNetworkHead(*(part.astype(np.float32) for part in parts))
