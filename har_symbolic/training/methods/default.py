"""The default method."""

from har_symbolic.training.method import Method

METHODS = (
    Method(
        name="dilated-sfa",
        summary="Counts of many short SFA words at several time scales; a ridge or a hidden layer",
        paper="this project, after WEASEL 2.0 (Schäfer and Leser, 2023)",
        estimator="har_symbolic.classifiers.dilated_sfa:DilatedSFAClassifier",
    ),
)
