"""The third member of the ensemble of Abid et al.: a convolutional network, trained with JAX."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from sklearn.preprocessing import StandardScaler
from sklearn.utils.class_weight import compute_sample_weight

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.features import with_norms
from har_symbolic.classifiers.heads.networks import CNNHead, convolve, dense
from har_symbolic.classifiers.inputs import layer_sizes
from har_symbolic.classifiers.scoring import ScoringClassifier
from har_symbolic.errors import import_extra, require
from har_symbolic.symbolic.passthrough import Passthrough
from har_symbolic.symbolic.ranges import as_seed, check_count, check_positive

_BATCH = 64


CNN_PARAMETERS = """\
    filters : int, default=3. Convolution filters for each series.
    filter_length : int, default=20. Samples in a filter. At most half a window is used.
    pool : int, default=3. Width of the max pooling.
    hidden : tuple of int, default=(1024, 30). Sizes of the dense hidden layers.
    epochs : int, default=15. Passes over the training data.
    learning_rate : float, default=0.001. Adam's initial rate, which decays to zero."""


@dataclass(eq=False, repr=False)
class CNNClassifier(ScoringClassifier):
    __doc__ = f"""A convolutional network with separate filters for each channel and the norm.

    Fitting needs the ``cnn`` extra; the fitted classifier needs NumPy only.

    Parameters
{CNN_PARAMETERS}
    random_state : int, RandomState or None, default=0. Seeds the weights and the batches.
    """

    filters: int = 3
    filter_length: int = 20
    pool: int = 3
    hidden: tuple[int, ...] = (1024, 30)
    epochs: int = 15
    learning_rate: float = 0.001
    random_state: int | None = 0

    def _fit_scorer(self, windows: Floats, codes: Ints) -> tuple[Passthrough, CNNHead]:
        for name in ("filters", "filter_length", "pool", "epochs"):
            check_count(getattr(self, name), name)
        check_positive(self.learning_rate, "learning_rate")
        series = with_norms(windows)
        _, count, length = series.shape
        taps = min(self.filter_length, (length + 1) // 2)
        pooled = (length - taps + 1) // self.pool
        require(pooled, f"windows of {length} samples are too short; lower pool, or raise window_s")
        scaler = StandardScaler().fit(series.transpose(0, 2, 1).reshape(-1, count))
        mean, scale = scaler.mean_[:, np.newaxis], scaler.scale_[:, np.newaxis]

        random = np.random.default_rng(as_seed(self.random_state))
        sizes = (count * pooled * self.filters, *layer_sizes(self.hidden), codes.max() + 1)
        start = {
            "filters": _glorot(random, count, taps, self.filters),
            "offsets": np.zeros((count, self.filters), np.float32),
            "weights": tuple(_glorot(random, *shape) for shape in pairwise(sizes)),
            "biases": tuple(np.zeros((1, size), np.float32) for size in sizes[1:]),
        }
        learned = self._train(start, ((series - mean) / scale).astype(np.float32), codes, random)
        head = CNNHead(windows.shape[1], length, mean, scale, pool=self.pool, **learned)
        return Passthrough(), head

    def _train(self, network: Any, series: Array, codes: Ints, random: np.random.Generator) -> Any:
        """Minimise class-weighted cross-entropy with Adam, at a rate that decays to zero."""
        jax, optax = import_extra("jax", "cnn"), import_extra("optax", "cnn")
        importance = compute_sample_weight("balanced", codes).astype(np.float32)
        steps = self.epochs * -(-len(codes) // _BATCH)
        optimiser = optax.adam(optax.cosine_decay_schedule(self.learning_rate, steps))

        def loss(network: Any, series: Any, codes: Any, importance: Any) -> Any:
            maps = convolve(series, network["filters"], network["offsets"], self.pool)
            scores = dense(maps, network["weights"], network["biases"])
            errors = optax.softmax_cross_entropy_with_integer_labels(scores, codes)
            return (importance * errors).mean()

        @jax.jit
        def step(network: Any, state: Any, *batch: Any) -> Any:
            updates, state = optimiser.update(jax.grad(loss)(network, *batch), state)
            return optax.apply_updates(network, updates), state

        # The last batch wraps round: one shape of batch means one compilation.
        order = np.concatenate([random.permutation(len(codes)) for _ in range(self.epochs)])
        state = optimiser.init(network)
        for batch in np.resize(order, (steps, _BATCH)):
            network, state = step(network, state, series[batch], codes[batch], importance[batch])
        return jax.tree_util.tree_map(np.asarray, network)


def _glorot(random: np.random.Generator, *shape: int) -> Array:
    limit = np.sqrt(6 / (shape[-2] + shape[-1]))
    return random.uniform(-limit, limit, shape).astype(np.float32)
