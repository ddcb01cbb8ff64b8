import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from har_symbolic.preprocessing.despike import Despiker
from har_symbolic.recording import CHANNELS

RAMP = np.outer(np.arange(20.0), np.full(6, 0.01))


def despiked(samples, cuts=()):
    despiker, stamps = Despiker(CHANNELS), np.arange(len(samples), dtype=float)
    parts = (rows for rows in np.split(np.arange(len(samples)), sorted(cuts)) if len(rows))
    stamps, samples = zip(*(despiker.push(stamps[r], samples[r]) for r in parts), strict=True)
    return np.concatenate(stamps), np.concatenate(samples)


@pytest.mark.parametrize("column", range(6))
def test_a_spike_becomes_the_midpoint_of_its_neighbours(column):
    samples = RAMP.copy()
    samples[7, column] += 3
    np.testing.assert_allclose(despiked(samples)[1], RAMP)


def test_a_step_and_an_impact_of_two_samples_pass():
    samples = RAMP.copy()
    samples[5:, 0] += 9
    samples[12:14, 1] += 30
    np.testing.assert_array_equal(despiked(samples)[1], samples)


def test_only_a_possible_spike_waits_for_the_next_sample():
    assert len(despiked(RAMP)[0]) == 20
    assert len(despiked(np.vstack([RAMP, RAMP[-1] + 5]))[0]) == 20


@given(st.integers(0, 1000), st.lists(st.integers(0, 200), max_size=60))
def test_neither_the_chunks_nor_the_mounting_matter(seed, cuts):
    random = np.random.default_rng(seed)
    samples = random.standard_cauchy((200, 6)) / 10
    turn = np.kron(np.eye(2), Rotation.from_rotvec(random.normal(size=3)).as_matrix())
    (stamps, whole), (chunked_stamps, chunked) = despiked(samples), despiked(samples, cuts)
    np.testing.assert_array_equal(chunked_stamps, stamps)
    np.testing.assert_array_equal(chunked, whole)
    np.testing.assert_allclose(despiked(samples @ turn)[1], whole @ turn, atol=1e-9)
