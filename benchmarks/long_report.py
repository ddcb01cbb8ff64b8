"""Time, memory and page size of report on a long 100 Hz CSV."""

import os
import tempfile
from pathlib import Path

from .common import parser, publish, table
from .long_file import RATE_HZ, measure, write_csv


def _cpu_s() -> float:
    return os.times().children_user + os.times().children_system


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--keep", type=Path, help="also write the 24-hour page here")
    asked = arguments.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path, page = Path(folder, "long.csv"), asked.keep or Path(folder, "long.html")
        for hours in (1, 24):
            write_csv(path, asked.data, hours)
            words = "report", str(path), "--out", str(page), "--force"
            before = _cpu_s()
            _, peak_mb, _ = measure("-m", "har_symbolic", *words)
            seconds = _cpu_s() - before
            size = f"{hours} h at {RATE_HZ} Hz, {path.stat().st_size / 1e6:.0f} MB"
            page_kb = page.stat().st_size / 1000
            rows.append([size, f"{seconds:.0f} s", f"{peak_mb:.0f} MB", f"{page_kb:.0f} kB"])
    publish(
        "benchmarks.md", "long-report", table(["Input", "CPU time", "Peak memory", "Page"], rows)
    )


if __name__ == "__main__":
    main()
