"""The pieces that every JSON reader is made of."""

import json as stdlib_json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

from morphfs.errors import DecodeError, at
from morphfs.ir.deriving import container_of
from morphfs.ir.names import (
    FQName,
    Name,
    as_package,
    name_from_words,
    parse_fqname,
    parse_name,
    parse_path,
)
from morphfs.ir.node import Access
from morphfs.plain import Json, JsonObject, Verbatim

T = TypeVar("T")
Read: TypeAlias = Callable[[Json], Any]

ACCESS = {
    "Public": Access.PUBLIC,
    "public": Access.PUBLIC,
    "pub": Access.PUBLIC,
    "Private": Access.PRIVATE,
    "private": Access.PRIVATE,
}

_notes: ContextVar[list[str]] = ContextVar("notes")


@contextmanager
def taking_notes() -> Iterator[list[str]]:
    notes: list[str] = []
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


def note(message: str) -> None:
    """Record a decision that the user should be able to learn of."""
    _notes.get([]).append(message)


def expected(what: str, found: Json) -> DecodeError:
    match found:
        case dict():
            shown = f"an object with {', '.join(map(repr, list(found)[:4])) or 'no members'}"
        case list():
            shown = f"an array of {len(found)}"
        case Verbatim():
            shown = found.text
        case str() | int() | float() | None:
            shown = stdlib_json.dumps(found, ensure_ascii=False)
        case _:
            shown = "something else"
    return DecodeError(f"expected {what}, found {shown[:80]}")


def read_string(json: Json) -> str:
    if not isinstance(json, str):
        raise expected("a string", json)
    return json


def read_object(json: Json) -> JsonObject:
    if not isinstance(json, dict):
        raise expected("an object", json)
    return json


def read_array(json: Json) -> list[Json]:
    if not isinstance(json, list):
        raise expected("an array", json)
    return json


def read_pair(json: Json) -> tuple[Json, Json]:
    """`[name, x]`, or an object of `name` and one other member."""
    if isinstance(json, list) and len(json) == 2:
        return json[0], json[1]
    if isinstance(json, dict) and len(json) == 2 and "name" in json:
        return json["name"], next(json[key] for key in json if key != "name")
    raise expected("a pair", json)


def read_pairs(json: Json) -> Iterable[Json]:
    if isinstance(json, dict):
        return json.items()
    return [
        item if type(item) is list and len(item) == 2 else at(index, read_pair, item)
        for index, item in enumerate(read_array(json))
    ]


def read_name(json: Json) -> Name:
    if isinstance(json, str):
        return parse_name(json)
    try:
        if isinstance(json, list):
            return name_from_words(tuple(json))
    except TypeError:  # not all are strings
        pass
    raise expected("a name", json)


def read_path(json: Json) -> str:
    if isinstance(json, list):
        return "/".join(map(read_name, json))
    if isinstance(json, str):
        return parse_path(json)
    raise expected("a path", json)


def read_package(json: Json) -> str:
    return as_package(read_path(json))


def read_fqname(json: Json) -> FQName:
    if isinstance(json, str):
        return parse_fqname(json)
    if isinstance(json, list) and len(json) == 3:
        return FQName(read_package(json[0]), read_path(json[1]), read_name(json[2]))
    raise expected("a full name", json)


def read_access(json: Json) -> Access:
    if not (isinstance(json, str) and json in ACCESS):
        raise expected("Public or Private", json)
    return ACCESS[json]


def read_doc(json: Json) -> str | None:
    if isinstance(json, list):
        return "\n".join(map(read_string, json)) or None
    return None if json is None else read_string(json) or None


def by_name(
    pairs: Iterable[tuple[Json, T]], read_key: Callable[[Json], str] = read_name
) -> dict[str, T]:
    """Index `pairs` by their canonical names, which must differ."""
    items: dict[str, T] = {}
    spellings: dict[str, Json] = {}
    for spelling, item in pairs:
        name = read_key(spelling)
        if name in items:
            raise DecodeError(f"{spellings[name]!r} and {spelling!r} are both named {name}")
        items[name], spellings[name] = item, spelling
    return items


def distinct(pairs: list[tuple[Name, T]]) -> dict[Name, T]:
    """`by_name` for names that are read already."""
    if len(items := dict(pairs)) < len(pairs):
        raise DecodeError("a name is there twice")
    return items


def reader_for(annotation: Any, readers: Mapping[Any, Read]) -> Read:
    """A reader for a field's type: one of `readers`, or an option, list or name map of one."""
    if read := readers.get(annotation) or _COMMON.get(annotation):
        return read
    container, inner = container_of(annotation)
    assert container, f"nothing reads {annotation}"
    read_item = reader_for(inner, readers)
    if container == "map":
        return _name_map_of(read_item)
    if container == "optional":
        return lambda json: None if json is None else read_item(json)
    return lambda json: tuple([at(i, read_item, item) for i, item in enumerate(read_array(json))])


def _name_map_of(read_item: Read) -> Read:
    return lambda json: {
        name: at(name, read_item, item) for name, item in by_name(read_pairs(json)).items()
    }


_COMMON: dict[Any, Read] = {
    str: read_string,
    Name: read_name,
    FQName: read_fqname,
    Access: read_access,
    JsonObject: lambda json: read_object(json) or None,
}
