"""The ways to hold data out. This module is light, so that ``--help`` can list them."""

from dataclasses import dataclass

from har_symbolic.errors import require

PROTOCOLS = {
    "grouped-kfold": "folds of whole people",
    "loso": "leave one subject out",
    "test-people": "test on the people you name",
    "per-person": "a model for each person, on folds of their own time",
    "random-kfold": "folds of random windows, which leaks",
    "random-split": "one random share of the windows, which leaks",
}


@dataclass(frozen=True)
class Protocol:
    """How to hold data out. Folds of people depend only on who they are, so methods share them.

    Parameters
    name : str, default="grouped-kfold". A protocol of ``evaluate --protocol``.
    folds : int, default=5. How many folds.
    people : tuple of str, default=(). Whom ``test-people`` tests on.
    test_share : float, default=0.2. The share that ``random-split`` tests on.
    seed : int, default=0. Seeds the choice of folds.
    """

    name: str = "grouped-kfold"
    folds: int = 5
    people: tuple[str, ...] = ()
    test_share: float = 0.2
    seed: int = 0

    def __post_init__(self) -> None:
        require(
            self.name in PROTOCOLS,
            f"there is no protocol {self.name!r}; choose from {', '.join(PROTOCOLS)}",
        )
        require(2 <= self.folds <= 1000, f"--folds must be 2 to 1000, got {self.folds}")
        require(
            0 < self.test_share < 1, f"--test-share must lie between 0 and 1, got {self.test_share}"
        )
        require(self.seed >= 0, f"--seed must be 0 or more, got {self.seed}")
        if self.name == "test-people":
            require(self.people, "test-people needs their names; give --test-people A,B")
        else:
            require(
                not self.people,
                f"--test-people does not go with {self.name}; use --protocol test-people",
            )
