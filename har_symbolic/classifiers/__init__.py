"""scikit-learn classifiers of (cases, channels, time) windows."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.classifiers.baseline import BaselineClassifier as BaselineClassifier
    from har_symbolic.classifiers.boss import BOSSClassifier as BOSSClassifier
    from har_symbolic.classifiers.cnn import CNNClassifier as CNNClassifier
    from har_symbolic.classifiers.cycle_templates import (
        CycleTemplateClassifier as CycleTemplateClassifier,
    )
    from har_symbolic.classifiers.dilated_sfa import DilatedSFAClassifier as DilatedSFAClassifier
    from har_symbolic.classifiers.ensemble import EnsembleClassifier as EnsembleClassifier
    from har_symbolic.classifiers.ensemble import LDAKNNClassifier as LDAKNNClassifier
    from har_symbolic.classifiers.ensemble import ReliefFSVMClassifier as ReliefFSVMClassifier
    from har_symbolic.classifiers.icons import IconClassifier as IconClassifier
    from har_symbolic.classifiers.scrts import SCRTSClassifier as SCRTSClassifier
    from har_symbolic.classifiers.vector_space import BOSSVSClassifier as BOSSVSClassifier
    from har_symbolic.classifiers.vector_space import SAXVSMClassifier as SAXVSMClassifier
    from har_symbolic.classifiers.weasel import MUSEClassifier as MUSEClassifier
    from har_symbolic.classifiers.weasel import WEASELClassifier as WEASELClassifier
else:
    __all__, __getattr__, __dir__ = exports(__name__, __file__)
