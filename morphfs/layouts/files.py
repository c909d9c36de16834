"""The kinds of file that every layout has."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from morphfs.ir.distribution import resource_at
from morphfs.plain import Buffer
from morphfs.queries.view import View


class PassedFile(NamedTuple):
    """Bytes of the source, unchanged."""

    view: View
    path: str

    def render(self) -> Buffer:
        return resource_at(self.view.distribution, self.path)

    def inputs(self) -> Sequence[Buffer] | None:
        return self.view.raw([self.path])

    def weight(self) -> int | None:
        return self.size()

    def size(self) -> int | None:
        return self.view.weight([self.path])


class ManifestFile(NamedTuple):
    """Made from the index alone, and so cheaply that it is its own input."""

    write: Callable[[], bytes]

    def render(self) -> Buffer:
        return self.write()

    def inputs(self) -> Sequence[Buffer]:
        return [self.write()]

    def weight(self) -> int:
        return 0

    def size(self) -> None:
        return None
