"""Labelled recordings, with where they come from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from har_symbolic.recording import Recording

_SAME_PEOPLE = {"UCI-HAR": "HAPT"}  # HAPT is the raw form of UCI-HAR's recordings.


@dataclass(frozen=True)
class Dataset:
    """Labelled recordings. ``credit``, ``terms`` and ``placement`` are empty for a user's data.

    Parameters
    ----------
    name : str. The published dataset's name, or that of the user's file or folder.
    recordings : tuple of Recording. Their ``bouts`` hold the labels.
    credit : str, default="". The authors and paper to cite.
    terms : str, default="". The licence or terms of use.
    placement : str, default="". Where on the body the sensor was worn.
    """

    name: str
    recordings: tuple[Recording, ...]
    credit: str = ""
    terms: str = ""
    placement: str = ""

    @property
    def labels(self) -> tuple[str, ...]:
        """The activities, in alphabetical order."""
        return tuple(sorted({bout.label for one in self.recordings for bout in one.bouts}))

    @property
    def subjects(self) -> tuple[str, ...]:
        """The people who are named, in order of first appearance."""
        return tuple(dict.fromkeys(one.subject for one in self.recordings if one.subject))

    @property
    def source(self) -> str:
        """The name and credit, as a model's card gives them."""
        return f"{self.name}: {self.credit}" if self.credit else self.name

    def person_id(self, subject: str) -> str:
        """Name a person as a model's card does."""
        return f"{_SAME_PEOPLE.get(self.name, self.name)}/{subject}"

    def relabelled(self, names: Mapping[str, str]) -> "Dataset":
        """Rename or merge activities. Those that ``names`` leaves out become unlabelled."""
        recordings = []
        for one in self.recordings:
            bouts = (replace(b, label=names[b.label]) for b in one.bouts if b.label in names)
            recordings.append(replace(one, bouts=tuple(bouts)))
        return replace(self, recordings=tuple(recordings))
