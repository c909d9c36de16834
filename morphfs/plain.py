"""Bytes, and the values that JSON has."""

from collections.abc import Callable
from typing import Any, TypeAlias

import msgspec

Buffer: TypeAlias = bytes | memoryview
Json: TypeAlias = Any
JsonObject: TypeAlias = dict[str, Any]


class Verbatim(msgspec.Struct, frozen=True):
    """JSON text to write as it stands, such as a number that no Python number spells."""

    text: str


class Deferred(msgspec.Struct, frozen=True):
    """A part of a large document that is made only when it is written."""

    write: Callable[[Callable[[Json], bytes]], bytes]  # is given the way to write a value there
