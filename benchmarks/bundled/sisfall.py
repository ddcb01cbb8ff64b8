"""Everyday activities inside SisFall's recordings, found by rule.

SisFall names the exercise of a whole file. Its script says what happens in which order, so
stillness, tilt and the turn on the landing are enough to cut out postures and flights of stairs.
"""

from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
from scipy.ndimage import uniform_filter1d

from har_symbolic.arrays import Floats
from har_symbolic.recording import Bout, Recording

from benchmarks.bundled.by_rule import runs, trial_bouts

_SECOND = 200
_STILL_RAD_S = 0.15
_STEPPING_M_S2 = 0.6
_LEVEL = np.cos(np.radians(60))


def with_everyday_bouts(recording: Recording) -> Recording:
    """Replace the file's one label with the bouts of everyday activities that it holds."""
    code = PurePosixPath(recording.name).name[:3]
    if code in ("D01", "D02", "D03", "D04"):
        return recording
    samples = recording.samples
    spans = _flights(samples) if code == "D05" else _postures(samples, code)
    times = recording.times
    bouts = (Bout(times[first], times[last - 1], label) for first, last, label in spans)
    found = list(bouts)
    if code[0] == "D" and code not in ("D05", "D06", "D17", "D18"):  # Those hold steps.
        moving = trial_bouts(recording, "other").bouts
        found += [
            m for m in moving if all(m.end - 0.7 < b.start or b.end < m.start + 0.7 for b in found)
        ]
    return replace(recording, bouts=tuple(sorted(found, key=lambda bout: bout.start)))


def _postures(samples: Floats, code: str) -> list[tuple[int, int, str]]:
    rotation = samples[:, 3:] - np.median(samples[:, 3:], axis=0)
    still = uniform_filter1d(np.linalg.norm(rotation, axis=1), _SECOND // 4) < _STILL_RAD_S
    upright = _direction(samples[: _SECOND // 2])
    spans = []
    for first, last in runs(still, 2 * _SECOND):
        level = _direction(samples[first:last]) @ upright < _LEVEL
        at_an_end = first < _SECOND // 2 or last > len(samples) - _SECOND // 2
        if code == "D14" or (level and (code in ("D12", "D13") or code[0] == "F")):
            spans.append((first, last, "lying"))
        elif code in ("D11", "D12", "D13"):
            spans.append((first, last, "sitting"))
        elif code in ("D07", "D08", "D09", "D10"):
            spans.append((first, last, "standing" if at_an_end else "sitting"))
        elif code in ("D15", "D16", "D17", "D19") and at_an_end:
            spans.append((first, last, "standing"))
    return spans


def _flights(samples: Floats) -> list[tuple[int, int, str]]:
    """One flight up, a half turn, and the same flight down."""
    magnitude = np.linalg.norm(samples[:, :3], axis=1)
    shake = uniform_filter1d(np.abs(magnitude - uniform_filter1d(magnitude, _SECOND)), _SECOND)
    steps = np.flatnonzero(shake > _STEPPING_M_S2)
    if len(steps) < 8 * _SECOND:
        return []
    turning = np.abs(uniform_filter1d(samples[:, 3:] @ _direction(samples), 2 * _SECOND))
    middle = steps[len(steps) // 4 : -len(steps) // 4]
    turn = middle[0] + turning[middle[0] : middle[-1]].argmax()
    margin = 3 * _SECOND // 2
    up, down = steps[steps < turn - margin], steps[steps > turn + margin]
    return [(up[0], up[-1], "upstairs"), (down[0], down[-1] - _SECOND // 2, "downstairs")]


def _direction(samples: Floats) -> Floats:
    mean = samples[:, :3].mean(axis=0)
    return mean / np.linalg.norm(mean)
