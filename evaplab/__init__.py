"""Vapor pressure from mass loss. The names in ``__all__`` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from acquisition.errors import EvaplabError, InputError
from evaplab.version import __version__

if TYPE_CHECKING:
    from evaplab.calibrating import calibrate
    from evaplab.estimation import estimate
    from evaplab.inspection import inspect
    from evaplab.planning import plan
    from evaplab.reducing import reduce

__all__ = ["EvaplabError", "InputError", "__version__", "calibrate", "estimate", "inspect", "plan", "reduce"]

# Each function loads on first use, so that the command line starts without numpy and scipy.
_MODULES = {
    "calibrate": "calibrating",
    "estimate": "estimation",
    "inspect": "inspection",
    "plan": "planning",
    "reduce": "reducing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'evaplab' has no attribute {name!r}")
    return getattr(import_module(f"evaplab.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
