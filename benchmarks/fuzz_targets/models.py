"""The model loader. An input picks a small model and edits it under a valid checksum.

A model that loads must then label a recording with real probabilities, or raise HarError.
"""

import io
import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np
from atheris import FuzzedDataProvider

from har_symbolic.errors import HarError
from har_symbolic.io.simulated import simulate
from har_symbolic.model import container
from har_symbolic.model.file import bundled_models, load_model, read_model, save_model
from har_symbolic.runtime.recognizer import recognize
from har_symbolic.training.methods import all_methods

_VALUES = (0, 1, -1, 2, 3, 64, 255, 10**4, 10**6, 2**31, 2**62, 0.5, 1e-300, 1e300, -1e300)
_OTHERS = (None, True, False, "", "ax", "\0", [], [0], {}, {"array": 0})
_TYPES = ("?", "i1", "u1", "i4", "i8", "u8", "f2", "f4", ">f8")
_SMALL = {"words": 32, "epochs": 1}


def seeds(folder: Path) -> Iterator[bytes]:
    """Train one small model for each method that can be saved, and keep them in ``folder``."""
    from har_symbolic.training.fit import fit_model, plan_training, training_examples
    from har_symbolic.training.settings import estimator_class

    script = [("walking", 30.0), ("jogging", 30.0)]
    recordings = [simulate(script, seed) for seed in range(2)]
    for name in ("everyday", "falls"):
        save_model(load_model(bundled_models()[name]), folder / f"{name}.har", force=True)
    for name, method in all_methods().items():
        if method.deployable and name != "falls":
            known = estimator_class(method)().get_params()
            small = {key: value for key, value in _SMALL.items() if key in known}
            try:
                plan = plan_training(name, recordings, small)
                model = fit_model(plan, training_examples(plan, recordings))
            except HarError as error:
                print(f"no seed for {name}: {error}")
            else:
                save_model(model, folder / f"{name}.har", force=True)
    random = np.random.default_rng(0)
    for index in range(len(list(folder.glob("*.har")))):
        yield from (bytes([index]) + random.bytes(size) for size in (0, 48, 48, 48))


def start(folder: Path) -> Callable[[bytes], None]:
    warnings.simplefilter("ignore")
    all_methods()
    files = [path.read_bytes() for path in sorted(folder.glob("*.har"))]
    parts = [container.read(io.BytesIO(content)) for content in files]
    recording, everyday = simulate([("walking", 12.0)]), load_model("everyday")
    recording.samples[300:304] *= 5  # An impact, for a falls model to look at.

    def parse(data: bytes) -> None:
        index, edits = sum(data[:1]) % len(files), FuzzedDataProvider(data[1:])
        if edits.ConsumeIntInRange(0, 15) == 15:
            content = _edit_bytes(files[index], edits)
        else:
            content = _edit_parts(*parts[index], edits)
        model = read_model(io.BytesIO(content))
        if model.detects_falls:
            recognize(recording, everyday, falls=model)
            return
        for prediction in recognize(recording, model).predictions:
            assert 0 <= prediction.confidence <= 1 + 1e-6, prediction
            assert all(map(math.isfinite, prediction.probabilities.values())), prediction

    return parse


def _edit_bytes(content: bytes, edits: FuzzedDataProvider) -> bytes:
    edited = bytearray(content)
    while edits.remaining_bytes():
        # A zip's directory is at its end.
        place = edits.ConsumeIntInRange(1, min(len(edited), edits.PickValueInList([1024, 10**9])))
        edited[-place] = edits.ConsumeIntInRange(0, 255)
    return bytes(edited)


def _edit_parts(manifest: Any, arrays: dict[int, Any], edits: FuzzedDataProvider) -> bytes:
    manifest, edited = deepcopy(manifest), [arrays[index] for index in sorted(arrays)]
    # Nearly any edit is refused, so a few of them reach further than many.
    for _ in range(edits.ConsumeIntInRange(1, 3) if edits.remaining_bytes() else 0):
        if edits.ConsumeBool():
            index = edits.ConsumeIntInRange(0, len(edited) - 1)
            edited[index] = _edit_array(edited[index], edits)
        elif places := list(_places(manifest)):
            holder, key = edits.PickValueInList(places)
            is_list = isinstance(holder[key], list)
            lists = [holder[key][1:], holder[key] + holder[key][:1], []] if is_list else []
            holder[key] = deepcopy(edits.PickValueInList(lists or [*_VALUES, *_VALUES, *_OTHERS]))
    file = io.BytesIO()
    members = container.pack(manifest, edited)
    with zipfile.ZipFile(
        file, "w"
    ) as archive:  # Not compressed, which would take most of the time.
        for name, content in {**members, "sha256.txt": container.checksum(members)}.items():
            archive.writestr(name, content)
    return file.getvalue()


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield the holder and key of each value, but for the card, which is only text."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(min(len(value), 3)):
            if key not in ("card", "stage"):
                yield value, key
                yield from _places(value[key])


def _edit_array(array: Any, edits: FuzzedDataProvider) -> Any:
    how = edits.ConsumeIntInRange(0, 5)
    array = np.atleast_1d(array).copy()
    if how < 3 and array.size:
        value = np.array(edits.PickValueInList([*_VALUES, math.inf, -math.inf])).astype(array.dtype)
        place = edits.ConsumeIntInRange(0, array.size - 1)
        array.flat[slice(None) if how == 0 else place] = value
    elif how == 3:
        array = array.astype(edits.PickValueInList(list(_TYPES)))
    elif how == 4:
        axis = edits.ConsumeIntInRange(0, array.ndim - 1)
        array = array.take(range(edits.ConsumeIntInRange(0, array.shape[axis])), axis)
    else:
        array = edits.PickValueInList([array.T, array.ravel(), array[np.newaxis], array[::-1]])
    return np.ascontiguousarray(array)
