"""The datasets of wrists, legs and devices at rest, on small files in their layouts."""

import numpy as np
import pytest

from har_symbolic.errors import HarError, HarWarning
from har_symbolic.io.datasets import read_dataset

from test.io.datasets.test_published import G, write

UMA = "UMAFall_Subject_07_Fall_lateralFall_1_2016-06-13_13-16-45.csv"
FILES = {
    "WISDM-2019": {
        f"raw/watch/{sensor}/data_1600_{sensor}_watch.txt": "".join(
            f"1600,{code},{row * 50_000_000 + late},{row * step},2.0,3.0;\n"
            for code in "AG"
            for row in range(5)
        )
        for sensor, late, step in (("accel", 0, 0), ("gyro", 25_000_000, 1))
    },
    "Daily-and-Sports": {
        f"a09/p3/s{piece:02}.txt": (",".join(map(str, range(45))) + "\n") * 125
        for piece in (1, 2, 4)
    },
    "SelfBACK": {
        "thigh34/walk_slow/026.csv": "time,x,y,z,class\n"
        + "".join(f"2016-04-13 11:14:16.{370 + 10 * row},1,0,-0.5,walk_slow\n" for row in range(3))
    },
    "UMAFall": {
        UMA: "% TimeStamp; Sample No; X; Y; Z; Sensor Type; Sensor ID;\n"
        + "".join(
            f"{ms};1;{x};0;0;{kind};{sensor}\n"
            for ms in (100, 101, 200)
            for x, kind, sensor in ((9, 0, 0), (1, 0, 4), (180, 1, 4), (55, 2, 4))
        )
    },
    "WEDA-FALL": {
        f"50Hz/F03/U02_R01_{sensor}.csv": "t,x,y,z\n"
        + "".join(f"{time},{x},0,0\n" for time in (0, 0.001, 0.05))
        for sensor, x in (("accel", 9), ("gyro", 2))
    },
    "HHAR-at-rest": {
        "Phoneonback/it-1/Nexus.csv": "Index,Arrival_Time,Creation_Time,x,y,z\n"
        + "".join(f"0,{ms},5,0,0,9.7,\n" for ms in (1000, 1001, 1020))
    },
}


@pytest.mark.parametrize(
    ("name", "include", "label", "subject", "placement", "step_s", "second_row"),
    [
        ("WISDM-2019", None, "walking", "1600", "wrist", 0.05, [0, 2, 3, 0.5, 2, 3]),
        ("Daily-and-Sports", "left_knee", "walking", "3", "thigh", 0.04, range(36, 42)),
        ("SelfBACK", "thigh34", "walking", "026", "thigh", 0.01, [G, 0, -G / 2]),
        ("UMAFall", "ankle", "fall sideways", "7", "ankle", 0.05, [G, 0, 0, np.pi, 0, 0]),
        ("WEDA-FALL", None, "fall backward on a slip", "2", "wrist", 0.025, [9, 0, 0, 2, 0, 0]),
        ("HHAR-at-rest", None, "not_worn", "it-1", "", 0.01, [0, 0, 9.7]),
    ],
)
def test_each_is_read_in_si_with_its_placement(
    tmp_path, name, include, label, subject, placement, step_s, second_row
):
    dataset = read_dataset(write(tmp_path, FILES[name]), include=include)
    first = dataset.recordings[0]
    assert (dataset.name, first.bouts[0].label, first.subject) == (name, label, subject)
    assert first.placement == placement
    assert np.diff(first.times) == pytest.approx(step_s)
    assert first.samples[1] == pytest.approx(list(second_row))


def test_only_consecutive_pieces_are_joined(tmp_path):
    dataset = read_dataset(write(tmp_path, FILES["Daily-and-Sports"]))
    assert [one.bouts[0].end for one in dataset.recordings] == [10, 5]


def test_a_trial_that_lost_its_decimal_points_is_left_out(tmp_path):
    damaged = FILES["UMAFall"][UMA].replace(";180;", ";107.861.328;")
    files = {**FILES["UMAFall"], UMA.replace("07", "13"): damaged}
    with pytest.warns(HarWarning, match="Subject_13.*damaged"):
        assert read_dataset(write(tmp_path, files), include="ankle").subjects == ("7",)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("text", ["", "x,y\n1,2\n", "\x00\xff" * 50])
def test_a_file_of_another_kind_gives_a_clear_error(tmp_path, name, text):
    include = "thigh34" if name == "SelfBACK" else None
    with pytest.raises(HarError, match=r"fetch the dataset again|holds no recording"):
        read_dataset(write(tmp_path, dict.fromkeys(FILES[name], text)), include=include)


def test_times_in_another_unit_are_refused(tmp_path):
    text = "Arrival_Time,x,y,z\n1.00,0,0,9.7\n1.01,0,0,9.7\n"
    with pytest.raises(HarError, match="damaged or in another unit"):
        read_dataset(write(tmp_path, {"Phoneonback/it-1/Nexus.csv": text}))
