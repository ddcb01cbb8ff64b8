"""Recognise what the wearer of an IMU is doing, from symbols."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.activity.results import Event as Event
    from har_symbolic.activity.results import Prediction as Prediction
    from har_symbolic.activity.results import Timeline as Timeline
    from har_symbolic.errors import HarError as HarError
    from har_symbolic.errors import HarWarning as HarWarning
    from har_symbolic.io.read import read_recording as read_recording
    from har_symbolic.model.file import load_model as load_model
    from har_symbolic.model.file import save_model as save_model
    from har_symbolic.model.model import Model as Model
    from har_symbolic.recording import Recording as Recording
    from har_symbolic.runtime.recognizer import Recognizer as Recognizer
    from har_symbolic.runtime.recognizer import recognize as recognize
else:
    __all__, __getattr__, __dir__ = exports(__name__, __file__)

__version__ = "0.1.0"
