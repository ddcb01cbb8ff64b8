"""Stepping. The model has seen sp-sw-har's people: docs/stepping.md has held-out figures."""

import numpy as np
import pytest

from har_symbolic import Recognizer, load_model, read_recording
from har_symbolic.io.simulated import simulate
from har_symbolic.preprocessing.stream import Timing
from har_symbolic.recording import CHANNELS
from har_symbolic.runtime.flags import RecentSamples, Stepping

from benchmarks.bundled.trials import resampled, with_spikes, without_gyroscope

pytestmark = pytest.mark.filterwarnings("ignore::har_symbolic.HarWarning")
WALK = simulate([("standing", 8.0), ("walking", 10.0), ("standing", 8.0)])


def changes(recording, rows=10**9):
    branch, times, samples = (
        Stepping(recording.channels, Timing()),
        recording.times,
        recording.samples,
    )
    pieces = (slice(at, at + rows) for at in range(0, len(times), rows))
    return [change for piece in pieces for change in branch.push(times[piece], samples[piece])]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda one: one,
        lambda one: resampled(one, 200),
        lambda one: resampled(without_gyroscope(one), 12.5),
    ],
)
def test_it_turns_on_and_off_within_a_second_however_the_stream_is_chunked(spoil):
    (on, first), (off, second) = found = changes(spoil(WALK))
    assert (first, second) == (True, False) and 7.5 < on < 9 and 18 < off < 19.2
    assert changes(spoil(WALK), 7) == found


def test_it_follows_a_real_walk_and_spikes_at_rest_are_no_steps(hapt_file):
    real = read_recording(hapt_file)
    moments, values = np.array([(0, False), *changes(real)]).T
    for bout in real.bouts:
        times = np.arange(bout.start + 1.5, bout.end, 0.16)
        on = values[np.searchsorted(moments, times) - 1].mean()
        assert on > 0.9 if bout.label in ("walking", "upstairs", "downstairs") else on < 0.02
    assert real.bouts
    assert changes(with_spikes(simulate([("sitting", 60.0)]), np.random.default_rng(0))) == []


@pytest.mark.parametrize(
    "stop",
    [
        lambda recognizer: recognizer.wait(1.5),
        Recognizer.finish,
        lambda recognizer: recognizer.push(WALK.times[700:750], np.full((50, 6), np.nan)),
        lambda recognizer: recognizer.push(WALK.times[800:810], WALK.samples[800:810]),
    ],
)
@pytest.mark.parametrize("read_first", [True, False])
def test_it_is_false_when_the_data_stops(everyday, stop, read_first):
    recognizer = Recognizer(everyday)
    recognizer.push(WALK.times[:700], WALK.samples[:700])
    assert not read_first or recognizer.stepping is True
    stop(recognizer)
    assert recognizer.stepping is False


def test_nothing_runs_until_it_is_read_and_then_the_answer_is_there(everyday, monkeypatch):
    recognizer, chunk = Recognizer(everyday), np.empty((10, len(CHANNELS)))
    with monkeypatch.context() as patch:
        patch.delattr(Stepping, "push")
        for at in range(0, 700, 10):
            chunk[:] = WALK.samples[at : at + 10]  # A caller may use its array again.
            recognizer.push(WALK.times[at : at + 10], chunk)
    assert recognizer.stepping


@pytest.mark.parametrize("step_s", [0.02, 0.0, np.nan])
def test_the_recent_samples_are_bounded_whatever_the_stamps(step_s):
    recent = RecentSamples()
    for at in range(300):
        recent.add(step_s * np.arange(100 * at, 100 * at + 100), np.zeros((100, 6)))
    assert 300 <= sum(len(chunk[0]) for chunk in recent) <= (500 if step_s > 0 else 8192)


def test_the_model_allows_commercial_use():
    assert load_model("stepping").card.terms.startswith("Commercial use is allowed")
