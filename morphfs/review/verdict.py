"""What a comparison finds."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from morphfs.formats.elm.lexical import identifier_of, module_name
from morphfs.formats.v4.spelling import DIST
from morphfs.ir.distribution import Key
from morphfs.review.rules import Bump, Reason, largest

Happening: TypeAlias = Literal["added", "removed", "changed"]


class Change(NamedTuple):
    sort: str
    name: str
    change: Happening
    bump: Bump
    affects: list[str]


class Diff(NamedTuple):
    bump: Bump
    changes: list[Change]


class Part(NamedTuple):
    """One side of a difference."""

    name: str  # as in the tree
    elm_name: str
    key: Key | None = None
    doc: str | None = None  # a definition's is part of its text

    @classmethod
    def of(cls, key: Key) -> "Part":
        dotted = f"{module_name(key.package, key.module)}.{identifier_of(key.sort, key.name)}"
        return cls(DIST.fqname(key.fqname), dotted, key)


@dataclass
class Difference:
    sort: str
    old: Part | None
    new: Part | None
    reasons: list[Reason]
    affects: list[Key] = field(default_factory=list)

    @property
    def part(self) -> Part:
        """The newer one."""
        part = self.new or self.old
        assert part
        return part

    @property
    def happening(self) -> Happening:
        return "added" if self.old is None else "removed" if self.new is None else "changed"

    @property
    def bump(self) -> Bump:
        return largest(reason.bump for reason in self.reasons)

    def change(self) -> Change:
        affects = sorted({Part.of(key).name for key in self.affects})
        return Change(self.sort, self.part.name, self.happening, self.bump, affects)
