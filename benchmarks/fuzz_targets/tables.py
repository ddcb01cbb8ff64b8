"""The table reader, as inspect uses it. An input is a byte of options, then one file or two."""

import json
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from har_symbolic.io import tables  # noqa: F401  Imported now, so that it is instrumented.
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.read import open_recording
from har_symbolic.io.summary import summarise

_NEXT_FILE = b"\n====\n"
_OPTIONS = (
    ReadOptions(),
    ReadOptions(rate_hz=50),
    ReadOptions(columns="time,ax,ay,az"),
    ReadOptions(columns="label=1,other=2,time=3", scale="1/64", accel_unit="g"),
)
_TABLES = (
    ("time,ax,ay,az,gx,gy,gz,label,subject", "0.{0:02},0.{0},1.5,9.6,0.1,-0.{0},0.3,walk,p{1}"),
    ('sep=;\n"Zeit (ms)";x;y;z\nms;g;g;g', "{0}0;0,{0};-0,1;0,98;"),
    ("Sample rate: 50 Hz\nAcc X\tAcc Y\tAcc Z\tdevice", "{0}\t-200\t4096\tleft"),
    ("date,x (m/s^2),y (m/s^2),z (m/s^2)", "2024-03-0{1}T10:00:00.{0:03}+01:00,1,2.{0},9"),
    ("", "0{1}/02/24 11:59:59:{0} PM,0.{0},0.{1},1.0{1},-1.{0},2,3"),
    ("stamp.sec stamp.nanosec sensor x y z", "17 {0}0000000 {2} 0.1 0.{0} 9.8"),
    (",Accel,,,Gravity,,\nt,x,y,z,x,y,z", '"{0}0,0,0.{0},0,0,0,9.8"'),
)


def seeds(_: Path) -> Iterator[bytes]:
    files = [
        "\n".join(
            [header, *(row.format(n, n % 2 + 1, ("ACC", "GYRO")[n % 2]) for n in range(12)), ""]
        )
        for header, row in _TABLES
    ]
    for text in files:
        yield from (bytes([index]) + text.encode() for index in range(len(_OPTIONS)))
    yield b"\0" + files[0].encode("utf-16")
    pair = files[1].encode(), files[1].replace(";g", ";dps").encode(), b"platform\nios\n"
    yield b"\0" + _NEXT_FILE.join(pair)


def start(folder: Path) -> Callable[[bytes], None]:
    warnings.simplefilter("error")
    export = folder / "export"
    export.mkdir(exist_ok=True)
    paths = [export / f"{name}.csv" for name in ("Accelerometer", "Gyroscope", "Metadata")]

    def parse(data: bytes) -> None:
        contents = data[1:].split(_NEXT_FILE, 2)
        for path, content in zip(paths, [*contents, b"", b""], strict=False):
            path.write_bytes(content)
        options = _OPTIONS[sum(data[:1]) % len(_OPTIONS)]
        reading = open_recording(export if len(contents) > 1 else paths[0], options)
        summary = summarise(reading.chunks, reading.ambiguities)
        json.dumps([asdict(summary), summary.rate_hz], allow_nan=False)

    return parse
