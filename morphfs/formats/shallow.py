"""Parse only the top levels of a JSON document. What lies deeper stays a span of its text."""

import re
from functools import cache
from typing import Any

import msgspec

from morphfs.errors import DecodeError
from morphfs.formats import jsontext
from morphfs.formats.encoding import place_of
from morphfs.ir.distribution import Buffer
from morphfs.ir.node import Json
from morphfs.limits import with_deep_stack


def parse_top(data: Buffer, levels: int) -> Json:
    """Check the syntax of all of `data` in one pass, and build only its first `levels`."""
    try:
        return with_deep_stack(lambda: _decoder(levels).decode(data))
    except msgspec.DecodeError as error:
        if found := re.search(r"malformed: (.*) \(byte (\d+)\)", str(error)):
            place = place_of(data, min(int(found[2]), len(data)))
            raise DecodeError(f"not valid JSON: {found[1]} at {place}") from None
        if "truncated" in str(error):
            raise DecodeError(f"truncated: the JSON stops at {place_of(data, len(data))}") from None
        raise DecodeError(f"not valid JSON: {error}") from None


def opened(part: Json) -> Json:
    """`part` with at least its own level parsed."""
    return parse_top(part, 1) if isinstance(part, msgspec.Raw) else part


def text_of(part: Json) -> Buffer:
    if isinstance(part, msgspec.Raw):
        return memoryview(part)
    return msgspec.json.encode(part)


def whole(part: Json) -> Json:
    return part if part is None or isinstance(part, str) else jsontext.loads(text_of(part))


@cache
def _decoder(levels: int) -> msgspec.json.Decoder[Any]:
    shape: Any = msgspec.Raw
    for _ in range(levels):
        shape = dict[str, shape] | list[shape] | str | int | float | bool | None
    return msgspec.json.Decoder(shape)
