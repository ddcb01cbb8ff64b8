"""The SCRTS classifier (García-Pavioni and López, 2023)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

from har_symbolic.arrays import Bools, Floats, Ints
from har_symbolic.classifiers.heads.networks import PerceptronHead
from har_symbolic.classifiers.inputs import layer_sizes
from har_symbolic.classifiers.scoring import ScoringClassifier
from har_symbolic.symbolic.ranges import as_seed, check_count
from har_symbolic.symbolic.scrts import SCRTSEncoder
from har_symbolic.symbolic.transformers import SCRTS, SCRTS_PARAMETERS


@dataclass(eq=False, repr=False)
class SCRTSClassifier(ScoringClassifier):
    __doc__ = f"""One network for each class on ``SCRTS`` features, the smaller side oversampled.

    Frames may differ in length: pass a list of (channels, time) arrays. ``head_.scores`` is above
    zero where a class's own network says yes, which is the decision that the paper scores.

    Parameters
{SCRTS_PARAMETERS}
    hidden : tuple of int, default=(64, 16, 16). Sizes of each network's hidden layers.
    epochs : int, default=40. Passes over the training data.
    random_state : int, RandomState or None, default=0. Seeds k-means and the networks.
    """

    _any_length = True

    states: int = 8
    cuts: str | Sequence[float] = "kmeans"
    max_zeros: float = 0.75
    hidden: tuple[int, ...] = (64, 16, 16)
    epochs: int = 40
    random_state: int | None = 0

    def _fit_scorer(
        self, windows: list[Floats], codes: Ints
    ) -> tuple[SCRTSEncoder, PerceptronHead]:
        check_count(self.epochs, "epochs")
        transformer = SCRTS(self.states, self.cuts, self.max_zeros, self.random_state)
        features = transformer.fit_transform(windows)
        scaler = StandardScaler().fit(features)
        points = scaler.transform(features)
        networks = [self._network(points, codes == code) for code in range(codes.max() + 1)]
        weights = [np.array(layer) for layer in zip(*(n.coefs_ for n in networks), strict=True)]
        offsets = zip(*(n.intercepts_ for n in networks), strict=True)
        biases = [np.array(layer)[:, np.newaxis] for layer in offsets]
        # The first layer takes over the standardisation.
        weights[0] = weights[0] / scaler.scale_[:, np.newaxis]
        biases[0] = biases[0] - scaler.mean_[np.newaxis] @ weights[0]
        return transformer.encoder_, PerceptronHead(tuple(weights), tuple(biases))

    def _network(self, points: Floats, wanted: Bools) -> MLPClassifier:
        seed = as_seed(self.random_state)
        random = np.random.default_rng(seed)
        few, many = sorted((np.flatnonzero(wanted), np.flatnonzero(~wanted)), key=len)
        rows = np.concatenate([many, few, random.choice(few, len(many) - len(few))])
        network = MLPClassifier(
            layer_sizes(self.hidden),
            batch_size=min(len(rows), max(32, len(rows) // 30)),
            max_iter=self.epochs,
            n_iter_no_change=self.epochs,
            random_state=seed,
        )
        with warnings.catch_warnings():
            # The paper fixes the number of epochs, converged or not.
            warnings.simplefilter("ignore", ConvergenceWarning)
            # scikit-learn turns Ctrl-C into this warning, and carries on.
            warnings.filterwarnings("error", "Training interrupted")
            try:
                return network.fit(points[rows], wanted[rows])
            except UserWarning:
                raise KeyboardInterrupt from None
