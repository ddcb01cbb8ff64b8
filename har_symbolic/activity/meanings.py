"""What a label can mean. A model states the meaning of each of its labels."""

GAITS = ("walking", "stairs", "running")
POSTURES = ("standing", "sitting", "lying")
STILL = (*POSTURES, "still")
UNLISTED, NOT_WORN = "unlisted", "not_worn"
"""Classes for any other movement, and for a device that is not worn. They are never a label."""
GROUPS = {
    **{"walking": "walking", "stairs": "walking", "running": "running"},
    **dict.fromkeys(STILL, "still"),
    **{"other": "other", UNLISTED: "other", NOT_WORN: NOT_WORN},
}
MEANINGS = tuple(GROUPS)
_NAMES = {"upstairs": "stairs", "downstairs": "stairs", "jogging": "running"}


def meaning_by_name(label: str) -> str:
    """Return the meaning that a label has in model format 1, and in training by default."""
    if label in ("walking", *POSTURES):
        return label
    return _NAMES.get(label, "still" if label.casefold() in POSTURES else "other")
