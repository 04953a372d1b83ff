"""Reduced-order models of any family of sampled functions. Nothing here knows of astronomy."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from baryrom.rom.snapshots import build_basis, load_basis

__all__ = ["build_basis", "load_basis"]


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that reading a stored file need not wait for Numba."""
    if name not in __all__:
        raise AttributeError(f"module 'baryrom.rom' has no attribute {name!r}")
    from baryrom.rom import snapshots

    return getattr(snapshots, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
