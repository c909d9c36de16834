"""The reasons for a change in one type or value."""

from collections.abc import Iterator
from dataclasses import replace

from morphfs.formats.elm.lexical import identifier_of
from morphfs.ir import definitions as d
from morphfs.ir.distribution import Key
from morphfs.queries.graph import Symbol, reach
from morphfs.review import interfaces, meaning
from morphfs.review.headings import Heading, between_headings
from morphfs.review.rules import Reason, because, largest
from morphfs.review.sides import Pair, Sides
from morphfs.review.typed import Typed

_RETYPING = {
    *("type", "type-unknown", "constructor-type", "kind", "undecodable"),
    *("field-type", "field-added", "field-removed", "field-order"),
}


def name_of(key: Key) -> str:
    return identifier_of(key.sort, key.name)


class Definitions:
    def __init__(self, sides: Sides) -> None:
        self._sides = sides
        self._old, self._new = Typed(sides.old), Typed(sides.new)

    def reasons(self) -> dict[Pair, list[Reason]]:
        """Of each pair that differs."""
        found = {pair: self._of(pair) for pair in self._sides.differing}
        retyped = [
            pair.new
            for pair, reasons in found.items()
            if pair.new and any(reason.rule in _RETYPING for reason in reasons)
        ]
        for pair, reasons in self._retyped_by(retyped).items():
            found.setdefault(pair, []).extend(reasons)
        return {pair: reasons for pair, reasons in found.items() if reasons}

    def _retyped_by(self, retyped: list[Key]) -> dict[Pair, list[Reason]]:
        """The type of a public value without a signature changes with what it uses."""
        sides, found = self._sides, {}
        starts = dict.fromkeys(map(Symbol.of, retyped))

        def step(symbol: Symbol) -> list[Symbol]:
            after = sides.new.graph.keys[symbol]
            before = sides.predecessors.get(after)
            if before and after.sort == "value" and symbol not in starts:
                if not (reasons := self._of_signature(before, after, may_differ=True)):
                    return []
                if sides.old.is_public(before) and self._new.is_unsigned(after):
                    found[Pair(before, after)] = reasons
            return sides.new.graph.used_by(symbol)

        reach(starts, step)
        return found

    def _of(self, pair: Pair) -> list[Reason]:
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
        is_reworded = meaning.wording_of(old) != meaning.wording_of(new)
        is_in_doubt = is_reworded and not self._has_same_body(before, after)
        if after.sort == "value":
            told = [r.if_seen(was_public) for r in self._of_signature(before, after, is_in_doubt)]
        else:
            built = interfaces.between_record_constructors(name, old, new)
            told = self._of_type(before, after, was_public) + [r.if_seen(was_public) for r in built]
        yield from told
        if is_in_doubt:
            yield because("body", name=name)
        elif is_reworded and not told:
            yield because("rewritten", name=name)

    def _has_same_body(self, before: Key, after: Key) -> bool:
        """Whether all that lies outside the interface is surely the same."""
        old, new = self._old, self._new
        if after.sort == "value" and not old.computation(before).is_surely(new.computation(after)):
            return False
        return old.is_understood(before) and new.is_understood(after)

    def _of_signature(self, before: Key, after: Key, may_differ: bool) -> list[Reason]:
        old, new, name = self._old.real_type(before), self._new.real_type(after), name_of(after)
        if old and new:
            return list(interfaces.between_shapes(name, old, new))
        if may_differ or self._old.declared_type(before) != self._new.declared_type(after):
            return [because("type-unknown", name=name)]
        return []

    def _of_type(self, before: Key, after: Key, was_public: bool) -> list[Reason]:
        old, new, name = self._old, self._new, name_of(after)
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
