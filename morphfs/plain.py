"""Bytes, and the values that JSON has."""

from typing import Any, TypeAlias

import msgspec

Buffer: TypeAlias = bytes | memoryview
Json: TypeAlias = Any
JsonObject: TypeAlias = dict[str, Any]


class Verbatim(msgspec.Struct, frozen=True):
    """JSON text to write as it stands, such as a number that no Python number spells."""

    text: str
