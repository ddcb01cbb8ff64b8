"""Small models with odd labels, and headless Chromium."""

import os
import shutil
from functools import cache

import pytest

from har_symbolic.training.fit import fit_model, plan_training, training_examples

from test.report.odd import odd_session

NETWORK = {"hidden": (8,), "epochs": 2}
QUICK = {"dilated-sfa": {"words": 32}, "scrts": NETWORK, "cnn": NETWORK, "ensemble": NETWORK}


@pytest.fixture(scope="session")
def trained():
    """Return a method's model, trained on one ``odd_session``."""

    @cache
    def train(method):
        if method in ("cnn", "ensemble"):
            pytest.importorskip("optax")
        plan = plan_training(method, [odd_session()], QUICK.get(method))
        return fit_model(plan, training_examples(plan, [odd_session()]))

    return train


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().add_subplot()


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    stop = pytest.fail if os.environ.get("CI") else pytest.skip
    if not program:
        stop("chromium is not on PATH; install it with: apt-get install chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        stop("playwright is missing; install the test extra")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()
