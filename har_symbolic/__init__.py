"""Recognise what the wearer of an IMU is doing, from symbols."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.activity.results import Event, Prediction, Timeline
    from har_symbolic.errors import HarError, HarWarning
    from har_symbolic.io.read import read_recording
    from har_symbolic.model.file import load_model, save_model
    from har_symbolic.model.model import Model
    from har_symbolic.recording import Recording
    from har_symbolic.runtime.recognizer import Recognizer, recognize

__version__ = "0.1.0"
__all__ = [
    "Event",
    "HarError",
    "HarWarning",
    "Model",
    "Prediction",
    "Recognizer",
    "Recording",
    "Timeline",
    "load_model",
    "read_recording",
    "recognize",
    "save_model",
]
__getattr__, __dir__ = exports(
    __name__,
    {
        "activity.results": ["Event", "Prediction", "Timeline"],
        "errors": ["HarError", "HarWarning"],
        "io.read": ["read_recording"],
        "model.file": ["load_model", "save_model"],
        "model.model": ["Model"],
        "runtime.recognizer": ["Recognizer", "recognize"],
        "recording": ["Recording"],
    },
)
