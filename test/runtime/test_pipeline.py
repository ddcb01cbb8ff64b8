from dataclasses import replace

import numpy as np
import pytest

from har_symbolic import HarError, load_model, recognize
from har_symbolic.io.simulated import simulate
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.recording import CHANNELS
from har_symbolic.runtime.branches import ACTIVITY, by_branch
from har_symbolic.runtime.pipeline import Pipeline


def test_symbols_give_what_samples_give(everyday, stroll):
    front, back, predictions = Pipeline(by_branch(everyday)), Pipeline(by_branch(everyday)), []
    for piece in front.stream.cut(stroll.times, stroll.samples[:, : len(everyday.channels)]):
        for spans, samples in piece.windows[ACTIVITY]:
            predictions += back.push_symbols(ACTIVITY, spans, everyday.encode(samples)).predictions
    assert predictions == recognize(stroll, everyday).predictions


def test_silence_ends_the_activity_and_says_unknown_once(everyday, stroll):
    pipeline = Pipeline(by_branch(everyday), CHANNELS)
    last = pipeline.push(stroll.times, stroll.samples).predictions[-1]
    assert pipeline.wait(2.0) == ([], [])
    (unknown,), (ended,) = pipeline.wait(3.0)
    assert (unknown.label, unknown.end, ended.kind) == ("unknown", last.end, "ended")
    assert pipeline.wait(60.0) == ([], [])


def test_a_failed_gyroscope_loses_no_fall():
    acted = simulate([("walking", 10.0), ("fall", 3.0), ("lying", 10.0)])
    acted.samples[400:800, 3:] = np.nan
    pipeline = Pipeline(by_branch(load_model("waist"), load_model("falls")), CHANNELS)
    assert "fall" in [event.kind for event in pipeline.push(acted.times, acted.samples).events]


@pytest.mark.parametrize(("meaning", "counted"), [("walking", True), ("sitting", False)])
def test_the_meaning_of_a_label_counts_and_its_name_does_not(everyday, stroll, meaning, counted):
    meanings = tuple({**everyday.meaning_of, "walking": meaning}.values())
    names = tuple(f"activity {number}" for number in range(len(meanings)))
    model = replace(everyday, labels=names, meanings=meanings, posture=None)
    assert ("steps" in recognize(stroll, model).events[-1].details) == counted


@pytest.mark.parametrize(
    ("columns", "value", "ahead_s"),
    [(slice(3), np.nan, 0), (slice(3, 6), np.nan, 0), (slice(6), 0, 0), (slice(6), 0, 0.1)],
)
def test_useless_rows_between_good_ones_push_none_of_them_out(columns, value, ahead_s):
    acted = simulate([("walking", 10.0), ("fall", 3.0), ("lying", 15.0)])
    times, samples = np.repeat(acted.times, 2), np.repeat(acted.samples, 2, axis=0)
    times[::2] += ahead_s
    samples[::2, columns] = value
    models = by_branch(load_model("waist"), load_model("falls"))
    clean = Pipeline(models, CHANNELS).push(acted.times, acted.samples)
    assert Pipeline(models, CHANNELS).push(times, samples) == clean


def test_refused_symbols_do_not_leave_a_label_standing(everyday, stroll):
    pipeline = Pipeline(by_branch(everyday), CHANNELS)
    pipeline.push(stroll.times, stroll.samples)
    with pytest.raises(HarError):
        pipeline.push_symbols(ACTIVITY, [Span(20, 22, 0)], {}, after_loss=True)
    assert pipeline.wait(60.0).predictions[0].label == "unknown"
