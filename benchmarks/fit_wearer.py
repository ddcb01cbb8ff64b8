"""Fit the simulated wearer to MotionSense, and write har_symbolic/io/simulated_parameters.py.

Every parameter is an average over all its people, in a frame with x forward, y left and z up.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.signal import periodogram
from scipy.stats import skew

from har_symbolic.arrays import Array, Floats
from har_symbolic.io.datasets import read_dataset
from har_symbolic.recording import Recording

from benchmarks.common import ROOT, parser

RATE_HZ = 50.0
LENGTH = 200
HARMONICS = 10
NOISE_HZ = (0.5, 1.0, 2.0, 4.0, 7.0, 11.0, 16.0, 24.0)
STRIDES_HZ = {
    "walking": (0.7, 1.2),
    "upstairs": (0.6, 1.15),
    "downstairs": (0.65, 1.25),
    "jogging": (1.1, 1.7),
}
POSTURES = ("standing", "sitting")
HEADER = f'''"""The simulated wearer's parameters, written by ``python -m benchmarks.fit_wearer``.

They are averages over the people of MotionSense (Malekzadeh, Clegg, Cavallaro and Haddadi, 2019;
MIT licence), who carried a phone in a front pocket. Columns are ``ax ay az gx gy gz``.
"""

NOISE_HZ = {NOISE_HZ}

# fmt: off
'''


def windows(recordings: Sequence[Recording], label: str) -> Iterator[Floats]:
    """Cut (time, 6) windows from the inside of every recording of one activity."""
    for recording in recordings:
        if recording.bouts[0].label == label:
            for start in range(LENGTH, len(recording.times) - 2 * LENGTH, LENGTH):
                yield recording.samples[start : start + LENGTH]


def body_frame(walking: Floats) -> Floats:
    """Return the matrix that turns a person's samples into the common frame."""
    up = walking[:, :3].mean(axis=0)
    up /= np.linalg.norm(up)
    level = walking[:, 3:] - np.outer(walking[:, 3:] @ up, up)
    left = np.linalg.eigh(level.T @ level)[1][:, -1]
    # The thigh swings forward faster than back.
    left *= -np.sign(skew(level @ left))
    return np.kron(np.eye(2), np.column_stack([np.cross(left, up), left, up]))


def fit_strides(window: Floats, lowest: float, highest: float) -> tuple[float, Array, Floats]:
    """Return the stride rate, the harmonics from the thigh's fastest swing, and what is left."""
    times, orders = np.arange(LENGTH) / RATE_HZ, np.arange(1, HARMONICS + 1)
    swing = window - window.mean(axis=0)
    rates = np.arange(lowest, highest, 0.01)
    waves = np.exp(-2j * np.pi * rates[:, None, None] * orders[:3, None] * times)
    stride_hz = rates[(np.abs(waves @ swing[:, 4]) ** 2).sum(axis=1).argmax()]
    basis = np.exp(2j * np.pi * stride_hz * np.outer(times, orders))
    harmonics = 2 * basis.conj().T @ swing / LENGTH
    rest = swing - (basis @ harmonics).real
    return stride_hz, harmonics * np.exp(-1j * orders * np.angle(harmonics[0, 4]))[:, None], rest


def noise_density(rests: Floats) -> Floats:
    """Return the typical amplitude per root hertz around each of ``NOISE_HZ``."""
    frequencies, power = periodogram(rests, RATE_HZ, "hann", axis=1)
    bands = np.abs(frequencies[1:, None] - NOISE_HZ).argmin(axis=1)
    means = [power[:, 1:][:, bands == band].mean(axis=1) for band in range(len(NOISE_HZ))]
    return np.sqrt(np.median(means, axis=1))


def rows(values: Array, digits: str) -> str:
    """Lay out a matrix as a tuple of rows."""
    lines = (
        "        (" + ", ".join(format(value, digits) for value in row) + ")," for row in values
    )
    return "(\n" + "\n".join(lines) + "\n    )"


def main() -> None:
    """Fit every activity and write the module."""
    recordings = read_dataset(parser(__doc__).parse_args().data / "motionsense.zip").recordings
    people = [
        [recording for recording in recordings if recording.subject == subject]
        for subject in sorted({recording.subject for recording in recordings})
    ]
    frames = [body_frame(np.vstack(list(windows(person, "walking")))) for person in people]
    tables: dict[str, dict[str, str]] = {
        "GRAVITY": {},
        "STRIDE_HZ": {},
        "HARMONICS": {},
        "NOISE": {},
    }
    for label in (*POSTURES, *STRIDES_HZ):
        cut = np.array(
            [
                window @ frame
                for person, frame in zip(people, frames, strict=True)
                for window in windows(person, label)
            ]
        )
        means = cut[:, :, :3].mean(axis=1)
        direction = np.median(means, axis=0)
        gravity = direction * np.median(np.linalg.norm(means, axis=1)) / np.linalg.norm(direction)
        tables["GRAVITY"][label] = str(tuple(gravity.round(2).tolist()))
        if label in STRIDES_HZ:
            fits = [fit_strides(window, *STRIDES_HZ[label]) for window in cut]
            rates, harmonics, cut = (np.array(part) for part in zip(*fits, strict=True))
            # A plain mean would shrink the harmonics whose phase differs between people.
            phases = np.exp(1j * np.angle(harmonics.mean(axis=0)))
            tables["STRIDE_HZ"][label] = f"{np.median(rates):.2f}"
            tables["HARMONICS"][label] = rows(np.median(np.abs(harmonics), axis=0) * phases, ".2f")
        tables["NOISE"][label] = rows(noise_density(cut), ".2g")
    text = HEADER
    for name, table in tables.items():
        entries = "".join(f'    "{label}": {value},\n' for label, value in table.items())
        text += f"{name} = {{\n{entries}}}\n"
    (ROOT / "har_symbolic" / "io" / "simulated_parameters.py").write_text(text + "# fmt: on\n")


if __name__ == "__main__":
    main()
