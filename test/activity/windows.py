"""Scored windows, as a head would give them."""

import numpy as np

from har_symbolic.activity.state import WearerState
from har_symbolic.activity.window import ScoredWindow
from har_symbolic.preprocessing.frontend import Span


def scored(probabilities, familiar=True, start=0.0, end=2.0, **values):
    symbols = {name: np.array([value], float) for name, value in values.items()}
    return ScoredWindow(Span(start, end, 0), list(probabilities), familiar, symbols, 0)


def winners(vote, windows):
    state = vote.start(["other"] * 3, WearerState())
    settled = [each for window in windows for each in state.push(window)] + state.close()
    return [window.winner for window in settled]
