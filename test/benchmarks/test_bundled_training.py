"""The labels and measures that the bundled models are built and scored with."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from har_symbolic.recording import Bout, Recording

from benchmarks.bundled import trials
from benchmarks.bundled.by_rule import trial_bouts
from benchmarks.bundled.sisfall import with_everyday_bouts


@pytest.fixture
def walk():
    """20 s of bouncing at 2 Hz along z, and rocking at 1 Hz about x."""
    times = np.arange(1000) / 50
    samples = np.zeros((1000, 6))
    samples[:, 2] = 9.81 + 2 * np.sin(4 * np.pi * times)
    samples[:, 3] = np.sin(2 * np.pi * times)
    return Recording(times, samples, bouts=(Bout(0, 20, "walking"),), subject="a")


def test_a_quarter_turn_moves_both_sensors_axes(walk):
    turned = trials.rotated(walk, Rotation.from_euler("y", 90, degrees=True)).samples
    assert turned[:, 0] == pytest.approx(walk.samples[:, 2])
    assert turned[:, 5] == pytest.approx(-walk.samples[:, 3])


def test_half_the_rate_is_every_second_sample(walk):
    assert trials.resampled(walk, 25).samples == pytest.approx(walk.samples[::2])


def test_a_trial_keeps_its_label_only_while_it_moves(walk):
    samples = walk.samples.copy()
    samples[:300] = samples[800:] = samples[0]
    bouts = trial_bouts(replace(walk, samples=samples), "walking").bouts
    assert [bout.label for bout in bouts] == ["standing", "walking", "standing"]
    assert (bouts[1].start, bouts[1].end) == pytest.approx((6, 16), abs=0.3)


def test_sisfall_lying_is_the_level_stillness_between_two_turns():
    times = np.arange(2400) / 200
    angle = np.interp(times, [3, 4, 8, 9], [0, np.pi / 2, np.pi / 2, 0])
    samples = np.zeros((2400, 6))
    samples[:, 0], samples[:, 1] = 9.81 * np.sin(angle), -9.81 * np.cos(angle)
    samples[:, 5] = np.gradient(angle, times)
    bouts = with_everyday_bouts(Recording(times, samples, name="SA01/D12_SA01_R01.txt")).bouts
    assert [bout.label for bout in bouts] == ["sitting", "lying", "sitting"]
    assert (bouts[1].start, bouts[1].end) == pytest.approx((4, 8), abs=0.15)


def test_calibration_error_weighs_each_bins_gap():
    true, raw, confidence = np.array([*"aaaa"]), np.array([*"abba"]), np.array([0.9, 0.9, 0.9, 0.5])
    outcome = trials.Outcome(true, None, raw, None, None, None, confidence)
    assert outcome.calibration_error == pytest.approx((1.7 + 0.5) / 4)
