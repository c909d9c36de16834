"""The reasons for a change in one type or value."""

from collections.abc import Iterator
from dataclasses import replace

from morphfs.formats.elm.lexical import identifier_of
from morphfs.ir import definitions as d
from morphfs.ir.distribution import Key
from morphfs.review import interfaces, meaning
from morphfs.review.headings import Heading, between_headings
from morphfs.review.rules import Reason, because, largest
from morphfs.review.sides import Pair, Sides
from morphfs.review.typed import Typed


def name_of(key: Key) -> str:
    return identifier_of(key.sort, key.name)


class Definitions:
    def __init__(self, sides: Sides) -> None:
        self._sides = sides
        self._old, self._new = Typed(sides.old), Typed(sides.new)

    def reasons(self, pair: Pair) -> list[Reason]:
        old, new = self._sides.old, self._sides.new
        match pair:
            case (Key() as before, Key() as after):
                return list(self._between(before, after))
            case (Key() as before, None):
                return [because("removed", name=name_of(before)).if_seen(old.is_public(before))]
        return [because("added", name=name_of(pair.key)).if_seen(new.is_public(pair.key))]

    def _between(self, before: Key, after: Key) -> Iterator[Reason]:
        sides, name = self._sides, name_of(after)
        old, new = sides.old.definition(before), sides.new.definition(after)
        was_public, is_public = sides.old.is_public(before), sides.new.is_public(after)
        if isinstance(old, d.Undecodable) or isinstance(new, d.Undecodable):
            yield because("undecodable", name=name).if_seen(was_public or is_public)
            return
        yield from between_headings(
            name, Heading(old.doc, old.access, was_public), Heading(new.doc, new.access, is_public)
        )
        told = [*self._of_interface(before, after, was_public)]
        for reason in interfaces.between_record_constructors(name, old, new):
            told.append(reason.if_seen(was_public))
        yield from told
        is_told = told and after.sort == "type"
        if not is_told and meaning.wording_of(old) != meaning.wording_of(new):
            yield because("body", name=name)

    def _of_interface(self, before: Key, after: Key, was_public: bool) -> list[Reason]:
        old, new, name = self._old, self._new, name_of(after)
        if after.sort == "value":
            reasons = interfaces.between_shapes(name, old.type_of(before), new.type_of(after))
            return [reason.if_seen(was_public) for reason in reasons]
        found = [*interfaces.between_types(name, old.interface(before), new.interface(after))]
        bump = largest(reason.bump for reason in found)
        if was_public or bump in ("none", "patch"):
            return found
        if user := self._exposing(before, after):
            return [*found, replace(because("exposed", user=name_of(user), name=name), bump=bump)]
        return [reason.if_seen(False) for reason in found]

    def _exposing(self, before: Key, after: Key) -> Key | None:
        """A public definition that showed the type, and still does."""
        still = {(key.sort, key.fqname) for key in self._new.exposing(after)}
        return next((k for k in self._old.exposing(before) if (k.sort, k.fqname) in still), None)
