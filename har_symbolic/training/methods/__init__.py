"""The method registry: each module here lists its entries in ``METHODS``."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from har_symbolic.errors import HarError
from har_symbolic.training.method import Method

DEFAULT_METHOD = "dilated-sfa"


@cache
def all_methods() -> dict[str, Method]:
    """Return every method by name."""
    modules = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
    return {method.name: method for module in modules for method in module.METHODS}


def find_method(name: str) -> Method:
    """Return one method, or list those that exist."""
    if name not in all_methods():
        raise HarError(f"there is no method {name!r}; choose from {', '.join(all_methods())}")
    return all_methods()[name]
