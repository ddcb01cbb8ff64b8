"""What the benchmarks share: where the data is, and how their figures reach the docs."""

import argparse
import multiprocessing
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parent.parent


def parser(description: str | None) -> argparse.ArgumentParser:
    """Return a parser with ``--data``, the folder of public datasets."""
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("HAR_DATA"),
        required="HAR_DATA" not in os.environ,
        help="the folder with hapt.zip and the other datasets (default: $HAR_DATA)",
    )
    return arguments


@contextmanager
def options_with_store(arguments: argparse.ArgumentParser) -> Iterator[argparse.Namespace]:
    """Read the command line, with ``--store``: a folder for the fits, or else a temporary one."""
    arguments.add_argument(
        "--store", type=Path, help="keep the fits in this folder; empty it when a recipe changes"
    )
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        options.store = options.store or Path(scratch)
        options.store.mkdir(parents=True, exist_ok=True)
        yield options


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Lay out a Markdown table."""
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def publish(page: str, name: str, text: str) -> None:
    """Print ``text``, and put it between ``<!-- name -->`` and ``<!-- /name -->`` in a page."""
    print(text, end="\n\n", flush=True)
    path = ROOT / "docs" / page
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    block = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    updated, found = block.subn(lambda _: f"{opening}\n{text}\n{closing}", path.read_text())
    if not found:
        raise SystemExit(f"{path} has no {opening} ... {closing} block; add one")
    path.write_text(updated)


_JOBS: list[Callable[[], object]] = []


def in_parallel(jobs: Iterable[Callable[[], object]]) -> list:
    """Run jobs in two forked processes of one thread each, which share what is already read."""
    _JOBS[:] = jobs
    with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
        return pool.map(_run_job, range(len(_JOBS)), chunksize=1)


def _run_job(number: int) -> object:
    with threadpool_limits(1):
        return _JOBS[number]()
