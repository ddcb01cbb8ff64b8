"""The context stage, behind a head that cannot tell the postures apart at all."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_symbolic.activity.context import Context
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.transition import block_means, rise_m

from test.activity.windows import scored

MEANINGS = ("walking", "standing", "sitting", "lying", "unlisted", "not_worn")
WALK, REST, MOVE = [1, 0, 0, 0, 0, 0], [0, 1 / 3, 1 / 3, 1 / 3, 0, 0], [0, 0, 0, 0, 1, 0]


def acted(tilts_deg, rise=0.0, seconds=7.68):
    """Tilt from one angle to the other, and rise, during two seconds in the middle."""
    phase = np.pi * np.clip((np.arange(round(50 * seconds)) / 50 - 2.8) / 2, 0, 1)
    angle = np.radians(np.interp(phase, [0, np.pi], tilts_deg))
    size = 9.81 + rise * np.pi / 2 * np.sin(2 * phase)
    return size * np.array([np.sin(angle), 0 * angle, np.cos(angle)])


class Wearer:
    def __init__(self, placement="trunk"):
        self.state, self.time = WearerState(placement), 0.0
        self.gap(0)

    def gap(self, seconds):
        self.time += seconds
        self.stage = Context().start(MEANINGS, self.state)
        return self

    def does(self, signal, shares=None):
        for first in range(0, signal.shape[1] - 127, 64):
            part = signal[:, first : first + 128]
            own = shares or (MOVE if part.std(axis=1).max() > 0.1 else REST)
            values = {"gravity": part.mean(axis=1), "blocks": block_means(part[np.newaxis])[0]}
            window = scored(own, True, self.time, self.time + 2.56, motion=2.0, **values)
            (self.window,), self.time = self.stage.push(window), self.time + 1.28
        return self

    def walks(self, tilt_deg=0):
        return self.does(acted([tilt_deg] * 2), WALK)

    @property
    def posture(self):
        return (
            "withheld" if self.window.best in self.window.withheld else MEANINGS[self.window.best]
        )


@pytest.mark.parametrize("rise", [-0.4, 0.0, 0.3])
def test_the_rise_is_measured_despite_a_gain_error(rise):
    signal = acted([0, 25], rise) * np.array([[1.0], [1.0], [1.02]])
    blocks = signal.T.reshape(-1, 8, 3).mean(axis=1)
    assert rise_m(blocks, 0.16) == pytest.approx(rise, abs=0.06)


@pytest.mark.parametrize(
    ("placement", "tilt_deg", "posture"),
    [
        ("trunk", 2, "standing"),
        ("trunk", 35, "sitting"),
        ("trunk", 90, "lying"),
        ("thigh", 8, "standing"),
        ("thigh", 75, "withheld"),
        ("wrist", 85, "withheld"),
        ("ankle", 5, "withheld"),
        ("ankle", 90, "lying"),
    ],
)
def test_after_a_walk_the_tilt_gives_the_postures_that_the_placement_can_show(
    placement, tilt_deg, posture
):
    assert Wearer(placement).walks().gap(1).does(acted([tilt_deg] * 2)).posture == posture


def test_with_no_walk_the_movement_into_stillness_tells_sitting_from_standing():
    wearer = Wearer().does(acted([0, 0]))
    assert wearer.posture == "withheld"
    assert wearer.does(acted([0, 15], -0.35)).posture == "sitting"
    assert wearer.does(acted([15, 0], 0.35)).posture == "standing"
    assert wearer.does(acted([0, 90], -0.3)).posture == "lying"


@pytest.mark.parametrize(
    ("gap_s", "posture"), [(20, "lying"), (600, "withheld"), (-20, "withheld")]
)
def test_the_vertical_survives_only_a_short_gap(gap_s, posture):
    assert Wearer().walks().gap(gap_s).does(acted([90, 90])).posture == posture


def test_walking_corrects_a_sensor_that_was_put_on_another_way():
    wearer = Wearer().walks().walks().walks(90).walks(90)
    assert wearer.does(acted([90, 90])).posture == "standing"
    assert json.loads(json.dumps(asdict(wearer.state)))["mounting"]["vertical"][0] > 0.99


@given(
    st.lists(
        st.tuples(
            st.lists(st.floats(0, 1).map(lambda x: x**8), min_size=6, max_size=6).filter(any),
            st.floats(-1e14, 1e14) | st.floats(-10, 10),
            st.integers(0, 99),
        ),
        max_size=20,
    ),
    st.sampled_from(["auto", "wrist"]),
)
def test_any_symbols_give_probabilities(windows, placement):
    wearer = Wearer(placement)
    for weights, size, seed in windows:
        signal = size + np.random.default_rng(seed).normal(0, seed % 3, (3, 128))
        shares = wearer.does(signal, [x / sum(weights) for x in weights]).window.probabilities
        assert sum(shares) == pytest.approx(1) and min(shares) >= 0
