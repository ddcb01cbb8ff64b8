"""The time and frequency features of Sousa Lima et al. (2018, Table 2).

The paper names them without defining them; the comments give our interpretation.
"""

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.classifiers.heads.features import pair_means, shape_moments
from har_symbolic.errors import import_extra
from har_symbolic.symbolic.normalise import znormalise


def time_features(windows: Floats) -> Floats:
    """Describe each channel, each pair of channels and the magnitude."""
    length = windows.shape[2]
    low, high, total = windows.min(axis=2), windows.max(axis=2), windows.sum(axis=2)
    sizes = np.abs(windows)
    size, squares = sizes.sum(axis=2), (windows * windows).sum(axis=2)
    centred = windows - (total / length)[:, :, np.newaxis]
    deviations, variance = np.abs(centred), (centred * centred).mean(axis=2)
    scores = znormalise(windows)
    magnitude = np.linalg.norm(windows, axis=1, keepdims=True)
    columns = [
        low,
        high,
        high - low,  # amplitude
        deviations.max(axis=2),  # amplitude peak
        total,
        size,
        np.sqrt(squares),
        total / length,
        size / length,
        squares / length,
        deviations.mean(axis=2),
        variance * length,  # sum square error
        variance,
        np.sqrt(variance),
        (scores[:, :, 1:] * scores[:, :, :-1] < 0).sum(axis=2) / length,  # crossings of the mean
        (scores[:, :, 1:] * scores[:, :, :-1]).sum(axis=2) / length,  # autocorrelation at lag 1
        *shape_moments(scores),
        total - (windows[:, :, 0] + windows[:, :, -1]) / 2,  # area, by trapezoids
        size - (sizes[:, :, 0] + sizes[:, :, -1]) / 2,
        pair_means(scores),  # Pearson coefficient
        pair_means(centred),  # correlation, not normalised
        pair_means(windows),  # cross-correlation at lag 0
        magnitude.mean(axis=2),
        size.sum(axis=1, keepdims=True) / length,  # absolute signal magnitude mean
        np.abs(np.diff(magnitude)).sum(axis=2) / length,  # magnitude difference function
    ]
    return np.hstack(columns)


def fft_features(windows: Floats) -> Floats:
    """Describe each channel's Fourier coefficients."""
    return _spectral(np.abs(np.fft.rfft(windows)), windows.shape[2])


def wavelet_features(windows: Floats) -> Floats:
    """Describe each channel's full Haar decomposition, coarsest coefficient first."""
    levels = import_extra("pywt", "baseline").wavedec(windows, "haar")
    return _spectral(np.abs(np.concatenate(levels, axis=2)), windows.shape[2])


def _spectral(sizes: Floats, length: int) -> Floats:
    """The first coefficient is the DC component; the other features leave it out."""
    moving = sizes[:, :, 1:]
    powers = moving * moving
    energy = powers.sum(axis=2)
    shares = powers / (energy[:, :, np.newaxis] + 1e-12)
    columns = [
        energy,
        energy / (energy + sizes[:, :, 0] ** 2 + 1e-12),  # energy normalised
        energy / length,  # power
        shares @ np.arange(1, sizes.shape[2]),  # centroid
        -(shares * np.log(shares + 1e-12)).sum(axis=2),  # entropy
        sizes[:, :, 0],
        moving.max(axis=2, initial=0),
        moving.sum(axis=2),
    ]
    return np.hstack(columns)


FEATURES = {"time": time_features, "fft": fft_features, "wavelet": wavelet_features}
