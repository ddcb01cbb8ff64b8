"""The ensemble of Abid et al. (2021), and its two members that are not networks."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.class_weight import compute_class_weight

from har_symbolic.arrays import Floats, Ints, softmax
from har_symbolic.classifiers.base import StageClassifier
from har_symbolic.classifiers.calibration import fit_sharpness
from har_symbolic.classifiers.cnn import CNN_PARAMETERS, CNNClassifier
from har_symbolic.classifiers.heads.ensemble import (
    LDANeighboursHead,
    PluralityHead,
    SVMHead,
    plurality,
    project,
)
from har_symbolic.classifiers.heads.features import abid_features, with_norms
from har_symbolic.classifiers.scoring import ScoringClassifier, held_out
from har_symbolic.symbolic.passthrough import Passthrough
from har_symbolic.symbolic.ranges import as_seed, check_count, check_positive


def relieff(features: Floats, codes: Ints, probes: Ints) -> Floats:
    """Weigh features by how they differ between each probe and its nearest case of each class.

    A difference from the nearest of its own class counts against a feature; one from another
    class counts for it, by that class's share of the other cases (Kononenko et al., 1997).
    """
    spans = np.ptp(features, axis=0)
    scaled = features / np.where(spans > 0, spans, 1)
    shares = np.bincount(codes) / len(codes)
    weights = np.zeros(features.shape[1])
    for code, share in enumerate(shares):
        members = np.flatnonzero(codes == code)
        distances = cdist(scaled[probes], scaled[members], "cityblock")
        distances[probes[:, np.newaxis] == members] = np.inf
        differences = np.abs(scaled[probes] - scaled[members[distances.argmin(axis=1)]])
        signs = np.where(codes[probes] == code, -1, share / (1 - shares[codes[probes]]))
        weights += signs @ differences
    return weights / len(probes)


_SVM_PARAMETERS = """\
    features : int, default=40. Number of features to keep.
    probes : int, default=1000. Number of windows that ReliefF samples.
    C : float, default=1.0. Inverse strength of the SVM's penalty.
    gamma : float or None, default=None. The RBF coefficient. None means 1 / features kept."""


@dataclass(eq=False, repr=False)
class ReliefFSVMClassifier(ScoringClassifier):
    __doc__ = f"""One class-weighted RBF SVM for each class, on features selected by ReliefF.

    Parameters
{_SVM_PARAMETERS}
    random_state : int, RandomState or None, default=0. Seeds the choice of probes.
    """

    features: int = 40
    probes: int = 1000
    C: float = 1.0
    gamma: float | None = None
    random_state: int | None = 0

    def _fit_scorer(self, windows: Floats, codes: Ints) -> tuple[Passthrough, SVMHead]:
        check_count(self.features, "features")
        check_count(self.probes, "probes")
        check_positive(self.C, "C")
        if self.gamma is not None:
            check_positive(self.gamma, "gamma")
        features = abid_features(windows)
        random = np.random.default_rng(as_seed(self.random_state))
        probes = random.permutation(len(codes))[: self.probes]
        kept = np.argsort(-relieff(features, codes, probes), kind="stable")[: self.features]
        scaler = StandardScaler()
        points = scaler.fit_transform(features[:, kept])
        gamma = float(self.gamma or 1 / len(kept))
        duals = np.zeros((len(codes), codes.max() + 1))
        intercepts = np.zeros(duals.shape[1])
        for code in range(duals.shape[1]):
            machine = SVC(C=self.C, gamma=gamma, class_weight="balanced").fit(points, codes == code)
            duals[machine.support_, code] = machine.dual_coef_[0]
            intercepts[code] = machine.intercept_[0]
        used = duals.any(axis=1)
        _, channels, length = windows.shape
        return Passthrough(), SVMHead(
            channels=channels,
            length=length,
            kept=kept,
            mean=scaler.mean_,
            scale=scaler.scale_,
            gamma=gamma,
            vectors=points[used],
            duals=duals[used],
            intercepts=intercepts,
        )


@dataclass(eq=False, repr=False)
class LDAKNNClassifier(ScoringClassifier):
    """Class-weighted nearest neighbours on LDA projections of each channel and the norm.

    Parameters
    neighbours : int, default=5. Number of nearest training windows that vote.
    """

    neighbours: int = 5

    def _fit_scorer(self, windows: Floats, codes: Ints) -> tuple[Passthrough, LDANeighboursHead]:
        check_count(self.neighbours, "neighbours")
        series = with_norms(windows)
        axes = np.array([_discriminants(each, codes) for each in series.transpose(1, 0, 2)])
        return Passthrough(), LDANeighboursHead(
            channels=windows.shape[1],
            axes=axes,
            points=project(series, axes),
            codes=codes,
            weights=compute_class_weight("balanced", classes=np.unique(codes), y=codes),
            neighbours=min(self.neighbours, len(codes)),
        )


def _discriminants(series: Floats, codes: Ints) -> Floats:
    """Return (time, classes - 1) axes; those that the data does not define are zero."""
    classes = codes.max() + 1
    axes = np.zeros((series.shape[1], classes - 1))
    means = np.array([series[codes == code].mean(axis=0) for code in range(classes)])
    # LDA divides the spread between classes by that within them, and fails without either.
    if np.allclose(series, means[codes]) or np.allclose(means, means[0]):
        return axes
    analysis = LinearDiscriminantAnalysis(priors=np.full(classes, 1 / classes))
    found = analysis.fit(series, codes).scalings_[:, : classes - 1]
    axes[:, : found.shape[1]] = found
    return axes


@dataclass(eq=False, repr=False)
class EnsembleClassifier(StageClassifier):
    __doc__ = f"""A vote of ``CNNClassifier``, ``ReliefFSVMClassifier`` and ``LDAKNNClassifier``.

    Each setting goes to the members that have it. ``head_.members`` holds their heads, in the
    order above, exactly as each would be fitted alone.

    Parameters
{_SVM_PARAMETERS}
    neighbours : int, default=5. Number of nearest training windows that vote.
{CNN_PARAMETERS}
    random_state : int, RandomState or None, default=0. Seeds the members.
    """

    features: int = 40
    probes: int = 1000
    C: float = 1.0
    gamma: float | None = None
    neighbours: int = 5
    filters: int = 3
    filter_length: int = 20
    pool: int = 3
    hidden: tuple[int, ...] = (1024, 30)
    epochs: int = 15
    learning_rate: float = 0.001
    random_state: int | None = 0

    def _fit_stages(
        self, windows: Floats, codes: Ints, groups: Ints | None
    ) -> tuple[Passthrough, PluralityHead]:
        held = held_out(codes, groups)
        heads, outputs = [], []
        # The network goes first, so that a missing JAX is reported at once.
        for member in (CNNClassifier(), ReliefFSVMClassifier(), LDAKNNClassifier()):
            member.set_params(**{name: getattr(self, name) for name in member.get_params()})
            _, head, scores = member._fit_calibrated(windows, codes, held)
            heads.append(head)
            outputs.append(softmax(scores))
        sharpness = fit_sharpness(plurality(np.array(outputs)), codes[held]) if held.any() else 1.0
        return Passthrough(), PluralityHead(tuple(heads), sharpness=sharpness)
