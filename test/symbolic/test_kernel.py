"""The C paths against the NumPy reference. The last test runs the others under sanitisers."""

import os
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from har_symbolic.classifiers.heads.counts import LEVELS, CountHead
from har_symbolic.errors import HarError
from har_symbolic.symbolic import kernel
from har_symbolic.symbolic.dilated import derive_signals, fourier_values
from har_symbolic.symbolic.dilated_words import draw_encoder

compiled = pytest.mark.skipif(
    not kernel.extension and not os.environ.get("CI"), reason="the C extension is not built"
)
SHAPES = [
    ("axes", 6, 128),
    ("axes", 1, 1),
    ("axes", 2, 7),
    ("axes", 13, 301),
    ("axes", 9, 65),
    ("invariant", 6, 128),
    ("invariant", 3, 33),
    ("both", 6, 2),
    ("both", 3, 1),
]


@pytest.fixture(params=kernel.PATHS)
def path(request, monkeypatch):
    monkeypatch.setenv(kernel.VARIABLE, request.param)
    return request.param


def on_a_knife_edge(encoder, window):
    """Move each threshold onto a value of the window, or one bit below, so rounding shows."""
    series = derive_signals(window[np.newaxis], encoder.signals)[0]
    lanes = series[np.arange(encoder.thresholds.shape[3]) % len(series)]
    values = np.stack([fourier_values(lanes, int(d)) for d in encoder.dilations])
    cuts = [values[..., 40], np.nextafter(values[..., 40], np.float32(-np.inf)), values[..., 63]]
    return replace(encoder, thresholds=np.stack(cuts, axis=2))


@compiled
@pytest.mark.parametrize(("signals", "channels", "length"), SHAPES)
def test_every_path_gives_the_same_counts_in_any_batch(path, signals, channels, length):
    rng = np.random.default_rng(length)
    windows = rng.normal(size=(12, channels, length)) + rng.normal(0, 6, (12, channels, 1))
    encoder = on_a_knife_edge(draw_encoder(windows, signals, 333, rng), windows[0])
    windows[1], windows[2], windows[3] = 0, 9.81, np.rint(windows[3])
    windows[4:8] *= np.reshape([1e-300, 1e-42, 1e37, 1e300], (4, 1, 1))
    spelt = encoder.spell(windows)
    expected = (spelt[..., np.newaxis] == np.arange(16)).sum(axis=2).reshape(12, -1)
    assert np.array_equal(encoder.encode(windows)["counts"], expected)
    assert np.array_equal(encoder.encode(windows[:1])["counts"], expected[:1])
    assert np.array_equal(encoder.encode(np.asfortranarray(windows))["counts"], expected)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_is_named(path, bad):
    windows = np.ones((3, 3, 9))
    encoder = draw_encoder(windows, "both", 4, np.random.default_rng(0))
    windows[1, 2, 8] = bad
    with pytest.raises(HarError, match=r"at index \(1, 2, 8\)"):
        encoder.encode(windows)


def head_of(weights):
    return CountHead(weights, np.ones(3), np.zeros(3), weights[:, ::-1], np.arange(3), 0.5)


@pytest.mark.parametrize("words", [1, 2, 7, 8192])
def test_scores_are_exact_even_at_the_extremes(path, words):
    rng = np.random.default_rng(0)
    counts = rng.integers(65, size=(4, 16 * words), dtype=np.uint8)
    weights = rng.integers(-128, 128, (3, 16 * words), dtype=np.int8)
    counts[0], weights[0], weights[1] = 64, -128, 127
    expected = LEVELS[counts].astype(np.int64) @ weights.T.astype(np.int64)
    assert np.array_equal(head_of(weights).scores({"counts": counts}), expected)


def test_the_search_for_a_prototype_stops_early_without_changing_the_answer(path):
    rng = np.random.default_rng(0)
    counts = rng.integers(9, size=(200, 80), dtype=np.uint8)
    weights = rng.integers(-128, 128, (3, 80), dtype=np.int8)
    scales, biases, prototypes = rng.random(3) / 1e4, rng.random(3), LEVELS[counts[:9] // 2]
    levels = LEVELS[counts].astype(np.int64)
    squares = np.square(levels[:, np.newaxis] - prototypes).sum(axis=2).min(axis=1)
    expected = np.sqrt(squares / (2 * 120**2 * 5))
    limit = float(np.median(expected))
    head = CountHead(weights, scales, biases, prototypes, np.arange(9) % 3, limit)
    assert head.ood_distance({"counts": counts}) == pytest.approx(expected)
    assert np.array_equal(head.predict({"counts": counts}).familiar, expected <= limit)
    assert np.array_equal(head.scores({"counts": counts}), levels @ weights.T * scales + biases)


@pytest.mark.parametrize(("place", "count"), [(0, 65), (31, 128), (47, 255)])
def test_an_impossible_count_is_refused(path, place, count):
    counts = np.zeros((2, 48), np.uint8)
    counts[0, place] = count
    with pytest.raises(HarError, match=f"a count is {count}"):
        head_of(np.ones((3, 48), np.int8)).predict({"counts": counts})


def test_threads_share_an_encoder(path):
    batches = np.random.default_rng(0).normal(size=(4, 30, 6, 64))
    encoder = draw_encoder(batches[0], "both", 32, np.random.default_rng(0))
    with ThreadPoolExecutor(4) as pool:
        for batch, symbols in zip(batches, pool.map(encoder.encode, batches), strict=True):
            assert np.array_equal(symbols["counts"], encoder.encode(batch)["counts"])


def count_arguments():
    thresholds, letters = np.zeros((1, 8, 1, 8), np.float32), np.int32([[0, 1, 2, 63]])
    windows, counts = np.zeros((2, 4, 16)), np.zeros((2, 16), np.uint8)
    return ["portable", 0, windows, np.int32([16]), thresholds, letters, counts]


def score_arguments():
    counts, weights = np.zeros((2, 16), np.uint8), np.zeros((3, 16), np.int8)
    prototypes = np.zeros((5, 16), np.int8), np.zeros(5)
    lines = weights, np.ones(3), np.ones(3)
    return ["portable", LEVELS, counts, *lines, *prototypes, -1.0, np.zeros((2, 4))]


@compiled
@pytest.mark.parametrize(
    ("function", "place", "wrong"),
    [
        ("count", 0, "neon"),
        ("count", 1, 1),
        ("count", 1, 3),
        ("count", 2, np.zeros((2, 4, 0))),
        ("count", 2, np.zeros((3, 4, 16))),
        ("count", 2, np.zeros((2, 4, 32))[..., ::2]),
        ("count", 2, np.zeros((2, 4, 16), np.float32)),
        ("count", 2, np.zeros(1025, np.uint8)[1:].view(float).reshape(2, 4, 16)),
        ("count", 3, np.int32([17])),
        ("count", 3, np.int32([0])),
        ("count", 3, np.int32([1, 2])),
        ("count", 4, np.zeros((1, 8, 2, 4), np.float32)),
        ("count", 4, np.zeros((1, 4, 2, 8), np.float32)),
        ("count", 5, np.int32([[0, 1, 2, 64]])),
        ("count", 5, np.int32([[0, 1, 2, -1]])),
        ("count", 5, np.int32([[0, 1, 2]])),
        ("count", 6, np.zeros((2, 15), np.uint8)),
        ("count", 6, np.frombuffer(bytes(32), np.uint8).reshape(2, 16)),
        ("score", 1, LEVELS[:64]),
        ("score", 1, -LEVELS),
        ("score", 2, np.zeros((2, 32), np.uint8)),
        ("score", 3, np.zeros(48, np.int8)),
        ("score", 4, np.zeros(2)),
        ("score", 5, np.zeros(2)),
        ("score", 6, np.zeros((5, 15), np.int8)),
        ("score", 7, np.zeros(4)),
        ("score", 9, np.zeros((2, 3))),
        ("score", 9, np.zeros((1, 4))),
    ],
)
def test_the_extension_checks_its_own_arguments(function, place, wrong):
    call = getattr(kernel.extension, function)
    arguments = count_arguments() if function == "count" else score_arguments()
    call(*arguments)
    arguments[place] = wrong
    with pytest.raises(ValueError):
        call(*arguments)


def test_the_path_can_be_forced_but_not_to_one_that_cannot_run(path, monkeypatch):
    assert kernel.kernel_path() == path
    monkeypatch.setenv(kernel.VARIABLE, "abacus")
    with pytest.raises(HarError, match="numpy"):
        kernel.kernel_path()


def test_numpy_takes_over_where_there_is_no_extension(monkeypatch):
    monkeypatch.delenv(kernel.VARIABLE, raising=False)
    script = (
        "import sys; sys.modules['har_symbolic.symbolic._kernel'] = None\n"
        "from har_symbolic.symbolic.kernel import kernel_path; print(kernel_path())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "numpy\n"


SANITISED_RUN = """
import sys, importlib.util, pytest
spec = importlib.util.spec_from_file_location("har_symbolic.symbolic._kernel", sys.argv[1])
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
from har_symbolic.symbolic import kernel
assert kernel.extension.__file__ == sys.argv[1]
options = ["-qs", "-k", "not sanitisers and not numpy", "-p", "no:cacheprovider", "-o", "addopts="]
sys.exit(pytest.main([sys.argv[2], *options]))
"""


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_the_c_is_clean_under_the_sanitisers(tmp_path):
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    if not Path(runtime).is_absolute():
        pytest.skip("gcc has no address sanitiser here")
    library = tmp_path / "_kernel.so"
    flags = "-shared -fPIC -g -O1 -ffp-contract=off -Wall -Wextra -Werror"
    checks = "-fsanitize=address,undefined -fno-sanitize-recover=all"
    sources = (Path(kernel.__file__).parent / "csrc").glob("*.c")
    include = ["-isystem", sysconfig.get_paths()["include"]]
    subprocess.run(
        ["gcc", *flags.split(), *checks.split(), *include, *sources, "-o", library], check=True
    )
    run = subprocess.run(
        [sys.executable, "-c", SANITISED_RUN, library, __file__],
        env={**os.environ, "LD_PRELOAD": runtime, "ASAN_OPTIONS": "detect_leaks=0"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    assert "skipped" not in run.stdout
