import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from har_symbolic.errors import HarError
from har_symbolic.preprocessing.invariant import INVARIANTS, invariant_channels


@given(st.integers(0, 10_000), st.sampled_from([3, 6]))
def test_rotating_the_sensor_changes_nothing(seed, channels):
    windows = np.random.default_rng(seed).normal(size=(2, channels, 40))
    windows[:, 2] += 9.8
    turn = np.kron(np.eye(channels // 3), Rotation.random(random_state=seed).as_matrix())
    assert invariant_channels(turn @ windows) == pytest.approx(
        invariant_channels(windows), abs=1e-8
    )


def test_a_hand_worked_gait():
    phase = 2 * np.pi * np.arange(64) / 16
    bounce, surge, lurch = np.sin(phase), 2 * np.cos(phase), 0.5 * np.sin(2 * phase)
    # Up is -y and forward is z, so sideways is -x. The surge leads the bounce.
    window = np.stack([-lurch, -9.8 - bounce, surge, *np.outer([0, -3, 4], np.ones(64))])
    found = dict(zip(INVARIANTS, invariant_channels(window[np.newaxis])[0], strict=True))
    expected = {
        "acceleration norm": np.linalg.norm(window[:3], axis=0),
        "acceleration vertical": 9.8 + bounce,
        "acceleration horizontal": np.hypot(surge, lurch),
        "acceleration forward": surge,
        "acceleration sideways": lurch,
        "vertical speed": np.cumsum(bounce) - np.cumsum(bounce).mean(),
        "jerk": [0, *np.linalg.norm(np.diff(window[:3]), axis=0)],
        "rotation norm": 5,
        "rotation vertical": 3,
        "rotation forward": 4,
        "vertical share of rotation": 0.6,
        "sway": 0,
        "turn": 0,
    }
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, abs=1e-8), name


@pytest.mark.parametrize("gravity", [(0, 0, 0), (0, 0, 9.8), (0, 0, -9.8), (9.8, 0, 0)])
def test_a_still_sensor_gives_only_its_gravity(gravity):
    window = np.repeat(np.array([*gravity, 0, 0, 0.0]).reshape(1, 6, 1), 16, axis=2)
    expected = [np.linalg.norm(gravity)] * 2 + [0] * 13
    assert invariant_channels(window)[0, :, 5] == pytest.approx(expected)


def test_other_channel_counts_are_refused():
    with pytest.raises(HarError, match="ax ay az"):
        invariant_channels(np.zeros((1, 4, 16)))
