"""Which cases reach a change, and how what changed is decorated."""

from collections.abc import Iterable

from morphfs.ir.distribution import Key
from morphfs.ir.sidecars import Sidecars, Subject
from morphfs.queries.graph import Symbol, reach
from morphfs.queries.remarks import decoration_line
from morphfs.queries.sidecars import loss_of
from morphfs.review.pairing import Sides
from morphfs.review.side import Side
from morphfs.review.verdict import Difference


class Coverage:
    """A side that has no sidecars borrows the other's."""

    def __init__(self, sides: Sides) -> None:
        self._sides = sides
        old, new = (side.meta.sidecars or Sidecars() for side in (sides.old, sides.new))
        self._old, self._new = (old if old.are_stored else new), (new if new.are_stored else old)

    def note(self, difference: Difference) -> None:
        difference.tests = self._tests(difference)
        if difference.sort not in ("case", "decoration"):
            difference.decorations = self._decorations(difference)

    def _tests(self, difference: Difference) -> list[Key]:
        """What was removed is looked up in the old model."""
        side, sidecars = self._sides.new, self._new
        subject, keys = difference.part.subject, difference.reaches
        if difference.part.key and difference.new:
            keys = [*keys, difference.part.key]
        elif subject:
            if not side.meta.has(subject):
                side, sidecars = self._sides.old, self._old
            reaching = reach(_symbols_in(subject, side), side.graph.used_by)
            keys = [side.graph.keys[symbol] for symbol in reaching]
        return [key for key in dict.fromkeys(keys) if key.subject in sidecars.cases]

    def _decorations(self, difference: Difference) -> list[str]:
        """As they are now, and those that the change has left without a target."""
        lines: dict[tuple[str, str], str] = {}
        for part, sidecars in (
            (difference.old, self._old),
            (difference.old, self._new),
            (difference.new, self._new),
        ):
            if part and part.subject:
                for entry in sidecars.decorations.get(part.subject, ()):
                    is_lost = loss_of(self._sides.new.view, part.subject, entry)
                    if is_lost or sidecars is self._new:
                        ending = " (its target is gone)" if is_lost else ""
                        lines[entry.id, entry.node] = decoration_line(entry) + ending
        return list(lines.values())


def _symbols_in(subject: Subject, side: Side) -> Iterable[Symbol]:
    if subject.sort is None:
        return side.graph.defined_in(subject[:2])
    return [Symbol.of(key)] if (key := side.meta.key_of(subject)) else []
