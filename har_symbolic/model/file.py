"""Saving and loading models."""

import os
from pathlib import Path
from typing import BinaryIO

import numpy as np

from har_symbolic.arrays import Array
from har_symbolic.errors import HarError, require
from har_symbolic.model import container
from har_symbolic.model.manifest import Builder, describe
from har_symbolic.model.model import Model
from har_symbolic.model.stages import STAGES
from har_symbolic.output import atomic_file
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.process import expand_user

DEFAULT_MODEL, DEFAULT_FALLS = "everyday", "falls"
_MAX_WINDOW_VALUES = 2**20


def bundled_models() -> dict[str, Path]:
    """Return the models that come with the package, by name."""
    package = Path(__file__).resolve().parent.parent
    # A build copies models/ into the package; a checkout has it beside the package.
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.har"), key=lambda path: path.stem)}


def load_model(model: str | os.PathLike[str]) -> Model:
    """Load a model. Nothing in the file is run.

    Parameters
    model : str or path. A bundled model's name, or a model file.
    """
    require(isinstance(model, str | os.PathLike), f"expected a model's name or path, got {model!r}")
    bundled = bundled_models()
    path = bundled[model] if isinstance(model, str) and model in bundled else expand_user(model)
    require(
        os.path.isfile(path),  # noqa: PTH113  Unlike Path.is_file, it never raises.
        f"there is no model {str(model)!r}; give the path of a model file, or one of "
        f"{', '.join(bundled)}",
    )
    try:
        with path.open("rb") as file:
            return read_model(file, str(path))
    except OSError as error:
        raise HarError(f"cannot read {path}: {error.strerror}; check its permissions") from error


def load_falls(choice: str) -> Model | None:
    """Load the falls model that an option or a parameter names.

    Parameters
    choice : str. A model's name or path; ``true`` for the bundled one; ``none`` for no model.
    """
    if choice.lower() in ("", "none", "off", "false"):
        return None
    return load_model(DEFAULT_FALLS if choice.lower() == "true" else choice)


def read_model(file: BinaryIO, name: str = "the file") -> Model:
    """Read a model from an open file, and try it once."""
    intact = False
    try:
        data, arrays = container.read(file)
        intact = True
        model: Model = Builder(STAGES, arrays).build(data, Model, "model")
        _try_out(model)
    except container.NewerFormatError as error:
        raise HarError(f"cannot load {name}: {error}; upgrade har_symbolic") from error
    except Exception as error:  # zipfile, zlib, json and NumPy each fail in their own ways.
        if intact and not isinstance(error, HarError):
            raise HarError(
                f"cannot load {name}: its checksum is right, but it fails with NumPy "
                f"{np.__version__} ({error!r:.120}); upgrade har_symbolic, or train it again"
            ) from error
        reason = error if isinstance(error, HarError) else f"it is damaged ({error!r:.120})"
        raise HarError(f"cannot load {name}: {reason}; copy it again, or train it again") from error
    return model


def save_model(model: Model, path: str | os.PathLike[str], force: bool = False) -> None:
    """Write a model, whole or not at all.

    Parameters
    model : Model. What to write.
    path : str or path. The file, named exactly so.
    force : bool, default=False. Replace a file that exists.
    """
    require(
        type(model.head) in STAGES.values(),
        f"{model.method} is for comparison only and cannot be saved; use it with evaluate",
    )
    members = _members(model)
    with atomic_file(Path(path), force) as file:
        try:
            container.write(file, members)
        except HarError as error:
            raise HarError(f"cannot save the model: {error}; train on less data") from error


def model_id(model: Model) -> str:
    """Return 16 hex digits that differ between any two models."""
    return container.checksum(_members(model))[:16]


def _members(model: Model) -> dict[str, bytes]:
    arrays: list[Array] = []
    versions: set[int] = set()
    return container.pack(describe(model, arrays, versions), arrays, max(versions))


def _try_out(model: Model) -> None:
    """Run one window through every stage, so that parts which do not fit fail here."""
    shape = len(model.channels), model.front.segmenter.longest
    require(shape[0] * shape[1] <= _MAX_WINDOW_VALUES, "its windows are too large")
    window = np.random.default_rng(0).normal(3.0, 1.0, shape)
    with np.errstate(all="ignore"):
        model.front.segmenter.start().push(window.T)
        model.glossary.sax_words(window)
        model.glossary.sfa_words(window)
        model.glossary.icons(window)
        model.score([Span(0.0, model.front.window_s, 0)], model.encode(window[np.newaxis]))
