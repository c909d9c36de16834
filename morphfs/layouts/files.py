"""The kinds of file that every layout has, and the view of a distribution that they share."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from morphfs.errors import Problem
from morphfs.formats.v4.spelling import DIST
from morphfs.ir.definitions import Definition, Undecodable
from morphfs.ir.distribution import Buffer, Distribution, Key, definition_at, resource_at
from morphfs.ir.stored import StoredDistribution, placement_of
from morphfs.layouts.tree import Report


def place_of(distribution: Distribution, key: Key) -> str:
    """How messages name a definition: by its stored file if it has one."""
    placement = placement_of(distribution)
    if placement and key in placement.definitions:
        return placement.definitions[key]
    return f"{key.sort} {DIST.fqname(key.fqname)}"


class View(NamedTuple):
    """A distribution that reports each flaw as its files come across it."""

    distribution: Distribution
    report: Report

    def definition(self, key: Key) -> Definition | Undecodable:
        content = definition_at(self.distribution, key)
        if isinstance(content, Undecodable):
            message = f"cannot be decoded: {content.error}"
            self.report(Problem("error", place_of(self.distribution, key), message))
            return content
        for note in content.notes:
            self.report(Problem("warning", place_of(self.distribution, key), note))
        return content

    def raw(self, keys: Iterable[Key | str]) -> list[Buffer] | None:
        if isinstance(self.distribution, StoredDistribution):
            return [self.distribution.raw(key) for key in keys]
        return None


class PassedFile(NamedTuple):
    """Bytes of the source, unchanged."""

    view: View
    path: str

    def render(self) -> Buffer:
        return resource_at(self.view.distribution, self.path)

    def inputs(self) -> Sequence[Buffer] | None:
        return self.view.raw([self.path])

    def size(self) -> int | None:
        return len(stored[0]) if (stored := self.inputs()) else None


class ManifestFile(NamedTuple):
    """Made from the index alone, and so cheaply that it is its own input."""

    write: Callable[[], bytes]

    def render(self) -> Buffer:
        return self.write()

    def inputs(self) -> Sequence[Buffer]:
        return [self.write()]

    def size(self) -> None:
        return None
