"""scikit-learn classifiers of (cases, channels, time) windows."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.classifiers.baseline import BaselineClassifier
    from har_symbolic.classifiers.boss import BOSSClassifier
    from har_symbolic.classifiers.cnn import CNNClassifier
    from har_symbolic.classifiers.cycle_templates import CycleTemplateClassifier
    from har_symbolic.classifiers.dilated_sfa import DilatedSFAClassifier
    from har_symbolic.classifiers.ensemble import (
        EnsembleClassifier,
        LDAKNNClassifier,
        ReliefFSVMClassifier,
    )
    from har_symbolic.classifiers.icons import IconClassifier
    from har_symbolic.classifiers.scrts import SCRTSClassifier
    from har_symbolic.classifiers.vector_space import BOSSVSClassifier, SAXVSMClassifier
    from har_symbolic.classifiers.weasel import MUSEClassifier, WEASELClassifier
else:
    __getattr__, __dir__ = exports(
        __name__,
        {
            "baseline": ["BaselineClassifier"],
            "boss": ["BOSSClassifier"],
            "cnn": ["CNNClassifier"],
            "cycle_templates": ["CycleTemplateClassifier"],
            "dilated_sfa": ["DilatedSFAClassifier"],
            "ensemble": ["EnsembleClassifier", "LDAKNNClassifier", "ReliefFSVMClassifier"],
            "icons": ["IconClassifier"],
            "scrts": ["SCRTSClassifier"],
            "vector_space": ["BOSSVSClassifier", "SAXVSMClassifier"],
            "weasel": ["MUSEClassifier", "WEASELClassifier"],
        },
    )

__all__ = [
    "BOSSClassifier",
    "BOSSVSClassifier",
    "BaselineClassifier",
    "CNNClassifier",
    "CycleTemplateClassifier",
    "DilatedSFAClassifier",
    "EnsembleClassifier",
    "IconClassifier",
    "LDAKNNClassifier",
    "MUSEClassifier",
    "ReliefFSVMClassifier",
    "SAXVSMClassifier",
    "SCRTSClassifier",
    "WEASELClassifier",
]
