"""The bundled falls model through the pipeline, on links and sensors that fail."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from har_symbolic import HarError, Recognizer, Recording, load_model, recognize
from har_symbolic.io.datasets import read_dataset
from har_symbolic.io.simulated import simulate
from har_symbolic.recording import ACCELEROMETER, GRAVITY
from har_symbolic.runtime.branches import FALLS
from har_symbolic.runtime.pipeline import Pipeline

from test.falls import LINKS, alarms, peak_s, through

pytestmark = pytest.mark.filterwarnings("ignore::har_symbolic.HarWarning")
FORMAT_1 = Path(__file__).parent.parent / "model" / "formats" / "v1" / "falls.har"
ACTED = simulate([("walking", 12.0), ("fall", 1.0), ("lying", 25.0), ("walking", 20.0)])


@pytest.fixture(scope="module", params=["falls", "falls-open"])
def either(request):
    return load_model(request.param)


@pytest.fixture(scope="module")
def falls():
    return load_model("falls")


@pytest.fixture(scope="module")
def trials(data):
    """One person's short trials: 15 falls, and sitting, lying down, stumbling and jumping."""
    return read_dataset(data / "sisfall.zip", include=["SA01/F*", "SA01/D1*"]).recordings


def run(model, one, **options):
    pipeline = Pipeline({FALLS: model}, one.channels, **options)
    return pipeline.push(one.times, one.samples).events + pipeline.finish().events


def kinds(events):
    return [event.kind for event in events if event.label == "fall"]


@pytest.mark.parametrize("link", LINKS)
def test_a_bad_link_keeps_the_falls_and_raises_none(trials, falls, link):
    found = {one.name: alarms(run(falls, through(link, one))) for one in trials}
    missed = [name for name, events in found.items() if "/F" in name and not events]
    assert len(missed) <= {"on": 3, "starts": 1}.get(link, 0), missed
    assert all(len(events) <= ("/F" in name) for name, events in found.items())
    for one in trials:
        for alarm in found[one.name]:
            assert alarm.time == pytest.approx(peak_s(one), abs=1.3)
            assert alarm.details["partial"] is (link not in ("clean", "no_gyroscope", "slow"))


@pytest.mark.parametrize("link", LINKS)
def test_the_alarm_comes_within_three_seconds_and_chunks_change_nothing(everyday, falls, link):
    one, raised_s = through(link, ACTED), []
    recognizer = Recognizer(everyday, falls=falls, sensitivity=0.8)
    for now_s in np.arange(1, 10 * len(ACTED.times) / 50 + 1) / 10:
        rows = slice(*np.searchsorted(one.times, [now_s - 0.1 - 1e-6, now_s - 1e-6]))
        if rows.start < rows.stop:
            recognizer.push(one.times[rows], one.samples[rows])
        elif rows.start and now_s < 17:
            recognizer.wait(now_s - one.times[rows.start - 1])
        raised_s += [now_s] * recognizer.fallen
    assert 0 < raised_s[0] - peak_s(ACTED) <= 3
    recognizer.finish()
    whole = recognize(one, everyday, falls, sensitivity=0.8)
    assert [e for e in recognizer.take_events() if e.label == "fall"] == [
        e for e in whole.events if e.label == "fall"
    ]
    assert recognizer.coverage == whole.coverage


def test_a_hole_that_hides_the_whole_fall_is_evidence(falls):
    (alarm,) = alarms(run(falls, through(lambda s: (s < -0.35) | (s > 0.35), ACTED)))
    assert alarm.details["partial"] and alarm.time == pytest.approx(peak_s(ACTED), abs=0.5)


@pytest.mark.parametrize("spacing_s", [0, 1e-4])
def test_a_fall_in_the_last_burst_before_a_silence_is_not_lost(everyday, falls, spacing_s):
    count = 665  # The impact is at row 625.
    times = np.repeat(ACTED.times[49:650:50] + 0.3, 50) + np.tile(np.arange(50) * spacing_s, 13)
    recognizer = Recognizer(everyday, falls=falls)
    recognizer.push(times, ACTED.samples[count - 650 : count])
    assert not recognizer.fallen
    recognizer.wait(2.0)
    assert recognizer.fallen


def test_silence_is_still_down_and_never_recovery(everyday, falls):
    one, recognizer = through("ends", ACTED), Recognizer(everyday, falls=falls)
    recognizer.push(one.times, one.samples)
    for silent_s, expected in (0.4, []), (1.6, ["fall"]), (6, []), (10, ["still_down"]), (1e5, []):
        recognizer.wait(silent_s)
        assert kinds(recognizer.take_events()) == expected
    assert recognizer.fallen
    with pytest.raises(HarError, match="seconds since the last sample"):
        recognizer.wait(np.nan)


@pytest.mark.parametrize("value", [np.nan, 0.0, 5.0])
def test_a_sensor_that_dies_at_the_impact_and_goes_on_sending_loses_no_alarm(falls, value):
    samples, pipeline, came = ACTED.samples.copy(), Pipeline({FALLS: falls}), {}
    samples[670:] = samples[669] if value == 5 else value
    for at in range(0, len(samples), 10):
        for event in pipeline.push(ACTED.times[at : at + 10], samples[at : at + 10, :3]).events:
            came[event.kind] = ACTED.times[at + 9] - peak_s(ACTED), event
    assert came["fall"][0] <= 3 and came["still_down"][0] <= 12
    assert [event for _, event in came.values()] == run(falls, replace(ACTED, samples=samples))


def test_an_outage_is_still_down_offline_too_and_hides_no_later_fall(falls):
    walked_off = through(lambda s: (s < 1) | (s > 28), ACTED)
    assert kinds(run(falls, walked_off)) == ["fall", "still_down", "recovered"]
    one = through(lambda s: (s > -2.5) & (s < 1), ACTED)
    twice = Recording(np.append(one.times, one.times + 100), np.tile(one.samples, (2, 1)))
    assert len(alarms(run(falls, twice))) == 2


def test_input_too_slow_for_the_activity_model_keeps_its_alarm(falls):
    one, recognizer = through("slow", ACTED), Recognizer(load_model("waist"), falls=falls)
    with pytest.raises(HarError, match="too slow"):
        recognizer.push(one.times, one.samples)
    assert alarms(recognizer.take_events())


def test_the_follow_up_needs_no_activity_window(everyday, falls):
    alone, samples = run(falls, ACTED), ACTED.samples.copy()
    samples[:, 3:] = np.nan
    stopped = recognize(replace(ACTED, samples=samples), load_model("waist"), falls)
    assert not stopped.predictions and stopped.events == alone
    assert [e for e in recognize(ACTED, everyday, falls).events if e.label == "fall"] == alone
    _, down, up = alone
    assert (down.kind, up.kind) == ("still_down", "recovered")
    assert 10 <= down.details["down_s"] <= 12 and 38 + 5 <= up.time <= 38 + 10


@pytest.mark.parametrize("link", ["clean", lambda s: (s < 0.2) | (s > 2.2)])
def test_a_seizure_on_the_floor_is_no_recovery(falls, link):
    one = simulate([("walking", 12.0), ("fall", 1.0), ("lying", 120.0)])
    one.samples[800:, 1] += 4 * np.sin(2 * np.pi * 2.5 * one.times[800:])
    assert kinds(run(falls, through(link, one))) == ["fall", "still_down"]


@pytest.mark.parametrize("jump_s", [-1e3, 3600, 1.6e9])
def test_timers_count_the_data_and_not_a_jump_of_the_clock(falls, jump_s):
    events = run(falls, replace(ACTED, times=ACTED.times + jump_s * (ACTED.times > 17)))
    assert kinds(events) == ["fall", "still_down", "recovered"]
    assert events[-1].details["down_s"] == pytest.approx(25.5, abs=3)


def test_each_pass_of_a_loop_has_its_own_alarm(falls):
    one = through("ends", ACTED)
    looped = Recording(np.tile(one.times, 3), np.tile(one.samples, (3, 1)))
    assert len(alarms(run(falls, looped))) == 3


def spoilt(factor, start_s=20, end_s=30):
    one = simulate([("walking", 60.0)])
    one.samples[start_s * 50 : end_s * 50] *= factor
    return one


@pytest.mark.parametrize(
    ("one", "stretch"),
    [
        (spoilt(np.nan), (20, 30, "no usable data")),
        (spoilt(0), (20, 30, "no usable data")),
        (spoilt(np.nan, 0, 10), (0, 10, "no usable data")),
        (spoilt(np.nan, 50, 60), (50, 60, "no usable data")),
        (spoilt(1 / GRAVITY), (20, 30, "no gravity, or a wrong unit")),
    ],
)
def test_time_that_could_not_be_checked_is_accounted_for(everyday, falls, one, stretch):
    coverage = recognize(one, everyday, falls).coverage
    assert coverage.unchecked == (pytest.approx(stretch, abs=0.03),)
    assert coverage.sentence(0) == "no fall in the 50 of 60 seconds that could be checked"


def test_a_hole_that_could_hide_a_fall_is_not_checked_wherever_it_lies(everyday, falls, stroll):
    kept = np.abs(stroll.times - 10) > 0.9
    coverage = recognize(
        Recording(stroll.times[kept], stroll.samples[kept]), everyday, falls
    ).coverage
    assert coverage.unchecked == (pytest.approx((9.1, 10.9, "no usable data"), abs=0.03),)


def test_a_slow_stretch_is_not_checked_and_says_so(everyday, falls, stroll):
    kept = (stroll.times < 10) | (np.arange(1000) % 6 == 0)
    timeline = recognize(Recording(stroll.times[kept], stroll.samples[kept]), everyday, falls)
    assert timeline.coverage.unchecked == (pytest.approx((10, 19.94, "too slow")),)
    assert recognize(stroll, everyday).coverage is None


@pytest.mark.parametrize("link", ["before", "on", "ends", lambda s: np.abs(s - 1.6) > 0.2])
def test_a_model_of_format_1_says_what_it_could_not_check(everyday, link):
    timeline = recognize(through(link, ACTED), everyday, load_model(FORMAT_1))
    assert not alarms(timeline.events)
    assert any(
        a <= peak_s(ACTED) <= b and "older" in why for a, b, why in timeline.coverage.unchecked
    )


def test_a_higher_sensitivity_adds_alarms_and_takes_none_away(trials, falls):
    spoiled = [through(lambda s: s < 0.1, one) for one in trials]
    low, usual, high = (
        {one.name for one in spoiled if run(falls, one, sensitivity=s)} for s in (0.01, 0.5, 0.99)
    )
    assert low < usual < high
    for wrong in 0, 1, np.nan, "high":
        with pytest.raises(HarError, match=r"sensitivity must be from 0\.01 to 0\.99"):
            run(falls, ACTED, sensitivity=wrong)


DAY = simulate([("walking", 10), ("sitting", 8), ("lying", 8), ("standing", 5), ("jogging", 8)])


@pytest.mark.parametrize("every", [3, 10, 37, 150])
@pytest.mark.parametrize("step", [1, 4])
def test_repeated_spikes_of_30_g_are_no_fall(either, every, step):
    times, samples = DAY.times[::step], DAY.samples[::step].copy()
    for at in range(0, len(times), every):
        samples[at, at % 3] = (-1) ** (at // every) * 30 * GRAVITY
    assert not run(either, Recording(times, samples))


def test_spikes_hide_no_fall(either):
    samples = ACTED.samples.copy()
    samples[5::37, 0] = 30 * GRAVITY
    assert len(alarms(run(either, replace(ACTED, samples=samples)))) == 1


@pytest.mark.parametrize("sign", [1, -1])
def test_gravity_removal_that_switches_on_or_off_is_no_fall(either, sign):
    gravity = gaussian_filter1d(DAY.samples[:, :3], 25, axis=0)
    for at in np.arange(3, 38, 0.7):
        removed = (sign * (DAY.times - at) > 0)[:, np.newaxis]
        samples = DAY.samples[:, :3] - gravity * removed
        assert not run(either, Recording(DAY.times, samples, ACCELEROMETER)), at


def landing(lead_up, peak_g, seed):
    """A device is held upright, and comes to lie flat and quite still after a short blow."""
    rng = np.random.default_rng(seed)
    held = gaussian_filter1d(rng.normal([0, GRAVITY, 0], 0.8, (200, 3)), 3, axis=0)
    blow = np.outer([peak_g, peak_g / 3, 0.3, 1.6], [0.2, 0.3, 1]) * GRAVITY
    samples = np.vstack([held, lead_up, blow, np.tile([0, 0, GRAVITY], (300, 1))])
    samples += rng.normal(0, 0.02, samples.shape)
    return Recording(np.arange(len(samples)) / 50, samples, ACCELEROMETER)


@pytest.mark.parametrize("height_m", [0.4, 0.8, 1.3])
@pytest.mark.parametrize("peak_g", [4, 8, 15])
def test_a_dropped_device_is_no_fall(either, height_m, peak_g):
    flight = np.full((round(50 * (2 * height_m / GRAVITY) ** 0.5), 3), 0.15)
    assert not run(either, landing(flight, peak_g, 0))


@pytest.mark.parametrize("seconds", [0.4, 1.0])
@pytest.mark.parametrize("peak_g", [1.8, 3, 5])
def test_a_device_put_on_a_table_is_no_fall(either, seconds, peak_g):
    angles = np.linspace(0, np.pi / 2, round(50 * seconds))
    turn = GRAVITY * np.column_stack([0 * angles, np.cos(angles), np.sin(angles)])
    assert not run(either, landing(turn, peak_g, 1))


def test_a_phone_that_is_handled_is_no_fall(either, data):
    """MotionSense's phones go into and out of the pocket, and HAPT's are shaken and put on."""
    pockets = read_dataset(data / "motionsense.zip", include="*/sub_1.csv").recordings
    belts = read_dataset(data / "hapt.zip", include="*user0[13]*").recordings
    assert [one.name for one in (*pockets, *belts) if run(either, one)] == []
