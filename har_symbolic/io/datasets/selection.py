"""``--include``: choosing files by pattern."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from har_symbolic.errors import require


def included(names: Sequence[str], globs: Sequence[str]) -> list[str]:
    """Keep the relative paths that match a glob, or all if there is none.

    A glob may match the whole path, or any run of its folders and file name.
    """
    for glob in globs if names else ():
        problem = f"--include {glob!r} matches no recording; their names are like {names[0]}"
        require(any(_matches(name, glob) for name in names), problem)
    return [name for name in names if not globs or any(_matches(name, glob) for glob in globs)]


def _matches(name: str, glob: str) -> bool:
    pattern = glob.removeprefix("./").replace("**/", "*").strip("/")
    return fnmatchcase(f"/{name}/", f"*/{pattern}/*")
