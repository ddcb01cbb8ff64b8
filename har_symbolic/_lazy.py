"""Package exports that are imported on first use, so that a node pays only for what it runs."""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def exports(package: str, file: str) -> tuple[list[str], Callable[[str], Any], Callable[[], Any]]:
    """Return a package's ``__all__``, ``__getattr__`` and ``__dir__`` (PEP 562).

    The exports are what its ``file`` imports under ``if TYPE_CHECKING``, each as ``X as X``.
    """
    (typed,) = (one for one in ast.parse(Path(file).read_bytes()).body if isinstance(one, ast.If))
    imports: list[Any] = typed.body
    homes = {alias.name: line.module for line in imports for alias in line.names}

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return sorted(homes), find, lambda: sorted(homes)
