"""What the reader asks, refuses or warns of, and the options that answer it."""

import gzip

import numpy as np
import pytest

from har_symbolic import HarError, read_recording

from test.io.tables import writing as w


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)


@pytest.mark.parametrize("header, first", [("ax,ay,az", []), ("time,ax,ay,az", [range(200)])])
def test_no_times_or_only_a_count_of_rows_asks_for_the_rate(path, header, first):
    w.write(path, header, *first, w.ACCEL)
    with pytest.raises(HarError, match="--rate"):
        read_recording(path)
    w.assert_same(read_recording(path, rate_hz=50), w.ACCEL)


def test_a_rate_replaces_the_times(path):
    w.write(path, w.PLAIN, w.TIMES, w.SAMPLES)
    w.assert_same(read_recording(path, rate_hz=25), times=w.TIMES * 2)


def test_a_filters_frequency_is_not_the_rate(path):
    with pytest.raises(HarError, match="--rate"):
        read_recording(w.write(path, "Low-pass frequency: 20 Hz\nax,ay,az", w.ACCEL))


@pytest.mark.parametrize("counts_in_g", [64, 1024, 16384])
def test_raw_counts_ask_for_a_scale(path, counts_in_g):
    counts = np.rint(np.c_[w.IN_G * counts_in_g, w.IN_DEGREES * 16.4]).astype(int)
    w.write(path, w.PLAIN, w.TIMES, counts)
    with pytest.raises(HarError, match=r"--scale.*--gyro-unit"):
        read_recording(path)
    scale = f"1/{counts_in_g},1/16.4"
    recording = read_recording(path, scale=scale, accel_unit="g", gyro_unit="deg/s")
    np.testing.assert_allclose(recording.samples, w.SAMPLES, atol=5 / counts_in_g + 1e-3)


def test_units_told_from_the_values_are_announced(path):
    recording = read_recording(w.write(path, w.PLAIN, w.TIMES, w.IN_G, w.IN_DEGREES))
    w.assert_same(recording)
    assert warned(recording, "--accel-unit") and warned(recording, "--gyro-unit")


def test_options_beat_the_header_and_a_clash_with_the_values_is_reported(path):
    w.write(path, "time,x (g),y (g),z (g)", w.TIMES, w.ACCEL)
    assert warned(read_recording(path), "try --accel-unit m/s2")
    w.assert_same(read_recording(path, accel_unit="m/s2"), w.ACCEL)


def test_movement_of_about_1_is_not_taken_for_gravity_in_g(path):
    moving = 1.2 * np.sin(np.outer(w.TIMES, [6, 7, 12]))
    recording = read_recording(w.write(path, "time,ax,ay,az", w.TIMES, moving))
    w.assert_same(recording, moving)
    assert warned(recording, "gravity seems to have been removed")


@pytest.mark.parametrize("header", ["time,ax,ay,az", "time,ax (m/s2),ay (m/s2),az (m/s2)"])
def test_a_swinging_leg_is_not_taken_for_gravity(path, header):
    stride = 2 * np.pi * w.TIMES
    leg = np.c_[5.5 + 5.5 * np.cos(stride), 9 * np.sin(stride) * (1 + np.cos(stride)), 0 * stride]
    assert warned(read_recording(w.write(path, header, w.TIMES, leg)), "have been removed")
    assert not read_recording(w.write(path, header, w.TIMES, leg + np.array([0, 0, 9.8]))).warnings


def test_a_stated_unit_of_time_that_no_sensor_keeps_up_with_is_reported(path):
    w.write(path, "time (ms),ax,ay,az", w.TIMES, w.ACCEL)
    assert warned(read_recording(path), "its unit may be wrong")


@pytest.mark.parametrize(
    "columns",
    ["time,-,ax,ay,az", "time=when,ax=P,ay=q,az=5", {"time": 1, "ax": "p", "ay": 4, "az": "r"}],
)
def test_columns_by_order_header_or_number(path, columns):
    w.write(path, "when,n,p,q,r", w.TIMES, "7", w.ACCEL)
    with pytest.raises(HarError, match=r"when, n, p, q, r.*--columns"):
        read_recording(path)
    w.assert_same(read_recording(path, columns=columns), w.ACCEL)


def test_columns_pick_a_second_accelerometer_and_keep_the_gyroscope(path):
    header = "time,acc1_x,acc1_y,acc1_z,acc2_x,acc2_y,acc2_z,gx,gy,gz"
    w.write(path, header, w.TIMES, -w.ACCEL, w.SAMPLES)
    assert warned(read_recording(path), "several accelerometers")
    w.assert_same(read_recording(path, columns="ax=acc2_x,ay=acc2_y,az=acc2_z"))


def test_columns_can_state_the_unit_of_time_and_name_plain_channels(path):
    w.write(path, "", range(200), w.ACCEL[:, :2])
    recording = read_recording(path, columns="time_ms,left,right")
    assert recording.channels == ("left", "right")
    w.assert_same(recording, w.ACCEL[:, :2], np.arange(200) / 1000)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"columns": "ax=nothing"}, "nothing"),
        ({"columns": "time,ax,ay"}, "all three"),
        ({"columns": "a,b,c,d,e,f,g,h"}, "8 columns"),
        ({"rate_hz": 0}, "--rate"),
        ({"scale": "1/0"}, "--scale"),
        ({"accel_unit": "ft"}, "m/s2, g, mg"),
        ({"topic": "/imu"}, "not a bag"),
    ],
)
def test_bad_options(path, options, message):
    with pytest.raises(HarError, match=message):
        read_recording(w.write(path, w.PLAIN, w.TIMES, w.SAMPLES), **options)


def test_bad_values_and_stamps_are_passed_on_but_other_lines_are_not(path):
    rows = w.lines(w.TIMES, w.SAMPLES)
    rows[10], rows[11] = "0.2,nan,1,inf,1,1,1", "0.1,#REF!,1,1,1,1,1"
    rows[100:100] = [w.PLAIN, "# paused", "1,2,3,4,5,6,7,8,9"]
    recording = read_recording(w.write(path, w.PLAIN, rows))
    assert len(recording.times) == 200 and recording.times[11] == 0.1
    assert np.argwhere(~np.isfinite(recording.samples)).tolist() == [[10, 0], [10, 2], [11, 0]]
    assert all(warned(recording, words) for words in ("#REF!", "not samples", "more than 7 cells"))


def test_a_row_of_nan_keeps_its_place_in_time(path):
    values = w.ACCEL.copy()
    values[50] = np.nan
    w.assert_same(read_recording(w.write(path, "ax,ay,az", values), rate_hz=50), values)


@pytest.mark.parametrize("lost", [3, 9, 10, 25, 60])
def test_a_last_line_cut_short_is_left_out(path, lost):
    path.write_bytes(w.write(path, w.PLAIN, w.TIMES, w.SAMPLES).read_bytes()[:-lost])
    recording = read_recording(path)
    w.assert_same(recording, w.SAMPLES[:-1], w.TIMES[:-1])
    assert warned(recording, "cut short")


def test_stamps_in_whole_seconds_give_way_to_a_stated_rate(path):
    stamps = w.clock("%H:%M:%S")
    assert warned(read_recording(w.write(path, "time,ax,ay,az", stamps, w.ACCEL)), "--rate")
    w.write(path, "Rate: 50 Hz\ntime,ax,ay,az", stamps, w.ACCEL)
    w.assert_same(read_recording(path), w.ACCEL)


def test_half_a_gyroscope_is_reported(path):
    recording = read_recording(w.write(path, "time,ax,ay,az,gx,gy", w.TIMES, w.SAMPLES[:, :5]))
    assert len(recording.channels) == 3 and warned(recording, "gx, gy")


def test_two_devices_in_one_table_are_refused(path):
    w.write(path, "time,Device name,ax,ay,az", w.TIMES, ["left", "right"] * 100, w.ACCEL)
    with pytest.raises(HarError, match="several devices"):
        read_recording(path)


ROWS = b"0,1,2,9\n" * 400
REFUSED = {
    "empty": (b"", "is empty"),
    "header only": (b"time,ax,ay,az\n", "no rows"),
    "JSON": (b'{"time": 1}', "no rows of numbers"),
    "binary": (bytes(range(256)) * 9, "neither a text table"),
    "other sensors": (b"time,mag_x,mag_y,mag_z\n" + ROWS, "mag_x"),
    "gyroscope only": (b"time,gx,gy,gz\n" + ROWS, "no accelerometer"),
    "epoch counts": (b"time,axis1,axis2,axis3\n" + ROWS, "activity counts"),
    "long line": (b"time,ax,ay,az\n" + ROWS + b"9" * 70_000, "65,536 bytes"),
    "many columns": (b"1," * 2000 + b"1\n", "limit of 1,024"),
    "many columns later": (b"time,ax,ay,az\n" + ROWS + b"1," * 2000 + b"\n" + ROWS, "1,024"),
    "gzip bomb": (gzip.compress(b"time,ax,ay,az\n" + ROWS + b"\0" * (40 << 20)), "expands"),
    "gzip cut short": (gzip.compress(ROWS)[:-12], "damaged"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_refusals_say_why(path, kind):
    content, message = REFUSED[kind]
    path.write_bytes(content)
    with pytest.raises(HarError, match=message):
        read_recording(path)


@pytest.mark.parametrize(
    "first, rest, values",
    [
        ("5,000;(0.5);0.25-;９.５", "5,020;0.5;0.25;9.5", [-0.5, -0.25, 9.5]),
        ("5.000;−0,5;1.000,25;9,5", "5.020;0,5;0,25;9,5", [-0.5, 1000.25, 9.5]),
        ("5 000 ms;0.5;oops;9.5 m/s²", "5 020 ms;0.5;0.25;9.5", [0.5, np.nan, 9.5]),
    ],
)
def test_numbers_as_spreadsheets_show_them(path, first, rest, values):
    w.write(path, "t (ms);x (m/s2);y (m/s2);z (m/s2)", [first, rest, rest])
    recording = read_recording(path)
    assert recording.times.tolist() == [5, 5.02, 5.02]
    np.testing.assert_array_equal(recording.samples[0], values)


def test_labels_that_differ_only_in_case_are_reported(path):
    w.write(path, f"{w.PLAIN},label", w.TIMES, w.SAMPLES, np.repeat(["sit", "Sit"], 100))
    assert warned(read_recording(path), "'sit' and 'Sit'")
