"""Estimators for three models of latent heterogeneity."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from latentecon.released.forwarding import forward_moved_modules

if TYPE_CHECKING:
    from latentecon.errors import InputError
    from latentecon.mmnar import MMNAR, log_volatility, mixed_score
    from latentecon.network_eb import NetworkEB
    from latentecon.post_eb import PostEB
    from latentecon.presentation.comparison import compare
    from latentecon.shrinkage import npmle, shrink

__version__ = "0.3.0"
__all__ = [
    "MMNAR",
    "InputError",
    "NetworkEB",
    "PostEB",
    "compare",
    "log_volatility",
    "mixed_score",
    "npmle",
    "shrink",
]

# Loaded on first use, so that `latentecon --help` and each job import only what they need.
_HOMES = {
    "compare": "presentation.comparison",
    "InputError": "errors",
    "MMNAR": "mmnar",
    "log_volatility": "mmnar",
    "mixed_score": "mmnar",
    "NetworkEB": "network_eb",
    "PostEB": "post_eb",
    "npmle": "shrinkage",
    "shrink": "shrinkage",
}

forward_moved_modules()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'latentecon' has no attribute {name!r}")
    return getattr(import_module(f"latentecon.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
