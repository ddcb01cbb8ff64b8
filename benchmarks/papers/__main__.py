"""Regenerate the tables of docs/benchmarks.md. Needs the bench and cnn extras."""

import sys
import time
import warnings

from threadpoolctl import threadpool_limits

from har_symbolic.errors import HarWarning

from benchmarks.common import parser, publish
from benchmarks.papers import abid, cenedese, garcia_pavioni, minirocket, pappa, sousa_lima

PARTS = {
    "words": sousa_lima.words,
    "words-checks": sousa_lima.checks,
    "baseline": sousa_lima.baseline,
    "words-cost": sousa_lima.cost,
    "icons": pappa.icons,
    "cycles": cenedese.cycles,
    "scrts": garcia_pavioni.scrts,
    "ensemble": abid.ensemble,
    "minirocket": minirocket.beside_dilated_sfa,
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument(
        "--only", nargs="+", choices=PARTS, default=list(PARTS), help="the tables to regenerate"
    )
    arguments = options.parse_args()
    warnings.simplefilter("ignore", HarWarning)  # the datasets' known quirks
    for name in arguments.only:
        start = time.process_time()
        with threadpool_limits(1):
            publish("benchmarks.md", name, PARTS[name](arguments.data))
        print(f"{name}: {time.process_time() - start:.0f} s of CPU", file=sys.stderr)


if __name__ == "__main__":
    main()
