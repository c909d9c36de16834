"""The names in a module, which can be counted long before they are read."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeAlias, overload

from morphfs.errors import DecodeError, at
from morphfs.formats.reading import by_name, read_pairs
from morphfs.ir.definitions import SORTS, Sort
from morphfs.plain import Json, JsonObject
from morphfs.syntax.shallow import opened, text_of, whole

Payloads: TypeAlias = dict[Sort, dict[str, Json]]  # None for a name that is only listed

STAND_IN = "malformed-module"  # the one, undecodable value of a module whose names are malformed


class Members:
    def __init__(self, body: JsonObject) -> None:
        self.stored = {sort: at(f"{sort}s", opened, body.get(f"{sort}s", {})) for sort in SORTS}
        self.error: DecodeError | None = None  # once they are read

    @cached_property
    def payloads(self) -> Payloads:
        try:
            return {sort: at(f"{sort}s", _by_name, self.stored[sort]) for sort in SORTS}
        except DecodeError as error:
            self.error = error
            return {"type": {}, "value": {STAND_IN: {f"{s}s": self.stored[s] for s in SORTS}}}

    def count(self, sort: Sort) -> int:
        stored = self.stored[sort]
        if "payloads" not in vars(self) and isinstance(stored, list | dict):
            return len(stored)
        return len(self.payloads[sort])

    def is_stored_as(self, other: "Members") -> bool:
        return all(_text(self.stored[sort]) == _text(other.stored[sort]) for sort in SORTS)

    def names(self, sort: Sort) -> tuple[str, ...]:
        """Now, or not at all."""
        names = tuple(self.payloads[sort])
        if self.error:
            raise self.error
        return names

    def names_on_demand(self, sort: Sort) -> Sequence[str]:
        return _Names(self, sort)


class _Names(Sequence[str]):
    def __init__(self, members: Members, sort: Sort) -> None:
        self._members = members
        self._sort: Sort = sort

    def __len__(self) -> int:
        return self._members.count(self._sort)

    def __iter__(self) -> Iterator[str]:
        return iter(self._members.payloads[self._sort])

    def __contains__(self, name: object) -> bool:
        return name in self._members.payloads[self._sort]

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        return tuple(self)[index]

    def __repr__(self) -> str:
        return repr(tuple(self))


def pairs_in(json: Json) -> Iterable[tuple[Json, Json]]:
    json = opened(json)
    if not isinstance(json, list):
        return read_pairs(json)
    pairs = read_pairs([item if type(item) is list else opened(item) for item in json])
    keys, members = zip(*pairs, strict=True) if pairs else ((), ())
    return zip(whole(keys), members, strict=True)


def _by_name(json: Json) -> dict[str, Json]:
    """Definitions by name, or names alone as in a tree's module.json."""
    if isinstance(json, list) and all(isinstance(item, str) for item in json):
        return by_name((name, None) for name in json)
    return by_name(pairs_in(json))


def _text(stored: Json) -> bytes:
    return bytes(text_of(stored))
