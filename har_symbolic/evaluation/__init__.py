"""Scores of methods and models on labelled data."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.evaluation.adapted import train_from as train_from
    from har_symbolic.evaluation.methods import evaluate_method as evaluate_method
    from har_symbolic.evaluation.protocols import Protocol as Protocol
    from har_symbolic.evaluation.results import Result as Result
    from har_symbolic.evaluation.saved import evaluate_model as evaluate_model
    from har_symbolic.evaluation.trained import train_model as train_model
else:
    __all__, __getattr__, __dir__ = exports(__name__, __file__)
