import numpy as np
import pytest

from har_symbolic import load_model, recognize
from har_symbolic.activity.meanings import GROUPS, meaning_by_name
from har_symbolic.errors import HarError
from har_symbolic.io import simulated_parameters as wearer
from har_symbolic.io.simulated import simulate
from har_symbolic.recording import GRAVITY, Bout


@pytest.fixture(scope="module")
def demo():
    recording = simulate()
    return recording, recognize(recording, load_model("everyday"), falls=load_model("falls"))


def test_the_bouts_are_the_script():
    recording = simulate([("sitting", 2), ("walking", 3)])
    assert recording.bouts == (Bout(0, 2, "sitting"), Bout(2, 5, "walking"))
    assert recording.times == pytest.approx(np.arange(250) / 50)


def test_the_seed_fixes_the_signal():
    first, again, other = (simulate([("walking", 5)], seed).samples for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_gyroscope_feels_the_turn_that_gravity_shows():
    samples = simulate([("standing", 2), ("lying", 2)]).samples
    assert samples[-20:, :3].mean(axis=0) == pytest.approx([0, GRAVITY, 0], abs=0.1)
    # Up moves from z to y in the sensor's frame: a quarter turn of the sensor about x.
    assert samples[:, 3].sum() / 50 == pytest.approx(np.pi / 2, abs=0.15)


@pytest.mark.parametrize(
    "script", [[], [("flying", 5)], [("walking", 0)], [("walking", np.nan)], [("walking", 1e12)]]
)
def test_a_script_that_cannot_be_acted_is_refused(script):
    with pytest.raises(HarError):
        simulate(script)


def test_the_default_model_follows_the_demo_with_no_wrong_label(demo):
    recording, timeline = demo
    for bout in recording.bouts:
        settled = [p for p in timeline.predictions if bout.start + 3 < p.start and p.end < bout.end]
        if bout.label != "fall":
            assert np.mean([p.group == GROUPS[meaning_by_name(bout.label)] for p in settled]) > 0.8
            assert {p.label for p in settled} <= {bout.label, "uncertain"}, bout


def test_the_demo_shows_a_fall_and_what_follows_it(demo):
    recording, timeline = demo
    events = [event for event in timeline.events if event.label == "fall"]
    (fall,) = [bout for bout in recording.bouts if bout.label == "fall"]
    assert [event.kind for event in events] == ["fall", "still_down", "recovered"]
    assert fall.start < events[0].time < fall.end


def test_a_bout_has_the_cadence_that_it_was_given(demo):
    ended = next(e for e in demo[1].events if (e.kind, e.label) == ("ended", "jogging"))
    assert ended.details["cadence_hz"] == pytest.approx(2 * wearer.STRIDE_HZ["jogging"], rel=0.05)
