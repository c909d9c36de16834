"""What differs between two distributions, and whom that reaches."""

from collections.abc import Iterable, Iterator

from morphfs.ir.distribution import Key
from morphfs.queries.graph import Symbol, reach
from morphfs.queries.view import View
from morphfs.recursion import with_deep_stack
from morphfs.review import outline
from morphfs.review.definitions import Definitions
from morphfs.review.rules import Bump, largest
from morphfs.review.sides import Pair, Sides
from morphfs.review.verdict import Diff, Difference, Part


class Comparison:
    def __init__(self, old: View, new: View) -> None:
        self._sides = sides = Sides(old, new)
        self.differences = [
            *outline.of_package(sides),
            *self._of_dependencies(),
            *outline.of_modules(sides),
            *self._of_definitions(),
            *outline.of_entry_points(sides),
        ]

    @property
    def bump(self) -> Bump:
        return largest(difference.bump for difference in self.differences)

    def diff(self) -> Diff:
        return Diff(self.bump, [difference.change() for difference in self.differences])

    def _of_dependencies(self) -> Iterator[Difference]:
        for (package, _), difference in outline.of_dependencies(self._sides):
            if not difference.new:
                gone = (key for key in self._sides.old.keys.values() if key.package == package)
                difference.affects = self._reached_from_old(gone)
            yield difference

    def _of_definitions(self) -> Iterator[Difference]:
        old, new = self._sides.old.meta, self._sides.new.meta
        shared = {p.name for p in old.dependencies} & {p.name for p in new.dependencies}
        compared = {old.package.name, new.package.name} | shared
        for pair, reasons in with_deep_stack(Definitions(self._sides).reasons).items():
            if pair.key.package in compared:
                before, after = (Part.of(key) if key else None for key in pair)
                yield Difference(pair.key.sort, before, after, reasons, self._reached_by(pair))

    def _reached_by(self, pair: Pair) -> list[Key]:
        if not pair.new:
            return self._reached_from_old([pair.key])
        reached = reach([Symbol.of(pair.new)], self._sides.new.graph.used_by)
        return self._public(symbol for symbol, depth in reached.items() if depth)

    def _reached_from_old(self, gone: Iterable[Key]) -> list[Key]:
        reached = reach(map(Symbol.of, gone), self._sides.old.graph.used_by)
        return self._public(self._sides.new.graph.meaning(*symbol[:2]) for symbol in reached)

    def _public(self, symbols: Iterable[Symbol]) -> list[Key]:
        keys = map(self._sides.new.graph.keys.get, symbols)
        return [key for key in keys if key and self._sides.new.is_public(key)]
