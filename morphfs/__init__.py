"""Morphir distributions as files. What `__all__` names is the public API; docs/api.md shows it."""

from importlib import import_module
from typing import TYPE_CHECKING

from morphfs.errors import MorphfsError, Problem
from morphfs.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from morphfs.api import check, export, from_json, mount, open, to_json
    from morphfs.ir.definitions import Definition, Undecodable
    from morphfs.ir.distribution import Distribution, EntryPoint, Key, Meta, Module, Package

__all__ = [
    "Definition",
    "Distribution",
    "EntryPoint",
    "Key",
    "Meta",
    "Module",
    "MorphfsError",
    "Package",
    "Problem",
    "Undecodable",
    "__version__",
    "check",
    "export",
    "from_json",
    "mount",
    "open",
    "to_json",
]


def __getattr__(name: str) -> object:
    # On first use, so that `morphfs unmount` does not pay for loading every reader and writer.
    if name in __all__:
        for home in ("ir.definitions", "ir.distribution", "api"):
            if name in (members := vars(import_module(f"morphfs.{home}"))):
                return members[name]
    raise AttributeError(f"module 'morphfs' has no attribute {name!r}")
