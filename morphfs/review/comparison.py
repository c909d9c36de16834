"""What differs between two distributions, whom that reaches, and the bump that it calls for."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from morphfs.formats.v4.spelling import DIST
from morphfs.ir import definitions as d
from morphfs.ir.distribution import EntryPoint, Key, Module
from morphfs.ir.node import Access
from morphfs.queries.graph import Symbol, reach
from morphfs.queries.view import View
from morphfs.recursion import with_deep_stack
from morphfs.review import meaning
from morphfs.review.sides import Label, Sides, paired

Bump: TypeAlias = Literal["none", "patch", "minor", "major"]
Happening: TypeAlias = Literal["added", "removed", "changed"]

BUMPS: tuple[Bump, ...] = get_args(Bump)


class Change(NamedTuple):
    sort: str
    name: str
    change: Happening
    bump: Bump
    affects: list[str]


class Diff(NamedTuple):
    bump: Bump
    changes: list[Change]


class Finding(NamedTuple):
    """A change with its two sides: for a definition their keys, else the parts themselves."""

    change: Change
    old: Any
    new: Any


class Comparison:
    def __init__(self, old: View, new: View) -> None:
        sides = Sides(old, new)
        self._old, self._new, self._differing = sides.old, sides.new, sides.differing
        self.findings = [*self._packages(), *self._modules(), *self._definitions()]
        self.findings += self._entry_points()

    def summary(self) -> Diff:
        changes = [finding.change for finding in self.findings]
        return Diff(max((c.bump for c in changes), key=BUMPS.index, default="none"), changes)

    def _packages(self) -> Iterator[Finding]:
        old, new = self._old.meta, self._new.meta
        if (old.package.name, old.kind) != (new.package.name, new.kind):
            bump: Bump = "patch" if old.package.name == new.package.name else "major"
            yield _finding("package", DIST.package(new.package.name), bump, old, new)
        for label, before, after in paired(self._old.packages, self._new.packages):
            if before is old.package or after is new.package:
                continue
            # A blob has no place for versions, so only two that are known can differ.
            if not (before and after) or len({before.version, after.version} - {None}) > 1:
                gone = [key for key in self._old.keys.values() if key.package == label[0]]
                affects = [] if after else self._affected_by([(key, None) for key in gone])
                yield _finding("dependency", _name_of(label), "patch", before, after, affects)

    def _modules(self) -> Iterator[Finding]:
        for (label, path), before, after in paired(self._old.modules, self._new.modules):
            if self._is_compared(label) and _outline(before) != _outline(after):
                was, now = (
                    bool(module and module.access == Access.PUBLIC)
                    and side.packages[label] is side.meta.package
                    for side, module in ((self._old, before), (self._new, after))
                )
                name = f"{_name_of(label)}:{DIST.path(path)}"
                yield _finding("module", name, _bump_of_sight(was, now), before, after)

    def _definitions(self) -> Iterator[Finding]:
        own = {self._old.meta.package.name, self._new.meta.package.name}
        shared = {package.name for package in self._old.meta.dependencies}
        shared &= {package.name for package in self._new.meta.dependencies}
        for before, after in self._differing:
            if (key := after or before) and key.package in own | shared:
                bump, affects = self._bump(before, after), self._affected_by([(before, after)])
                yield _finding(key.sort, DIST.fqname(key.fqname), bump, before, after, affects)

    def _entry_points(self) -> Iterator[Finding]:
        for name, before, after in paired(self._old.meta.entry_points, self._new.meta.entry_points):
            if _entry(before) != _entry(after):
                still_serves = bool(after and (not before or before.kind == after.kind))
                bump = _bump_of_sight(bool(before), still_serves)
                yield _finding("entry-point", name, bump, before, after)

    def _is_compared(self, label: Label) -> bool:
        """A dependency that comes or goes is one change, whatever it holds."""
        sides = (self._old, self._new)
        is_own = any(side.packages.get(label) is side.meta.package for side in sides)
        return is_own or all(label in side.packages for side in sides)

    def _bump(self, before: Key | None, after: Key | None) -> Bump:
        was, now = self._old.is_public(before), self._new.is_public(after)
        if not (before and after):
            return _bump_of_sight(was, now)
        first, second = self._old.definition(before), self._new.definition(after)
        if isinstance(first, d.Undecodable) or isinstance(second, d.Undecodable):
            return "major" if was or now else "patch"
        if was != now:
            return _bump_of_sight(was, now)
        old, new = with_deep_stack(lambda: [meaning.interface_of(x.node) for x in (first, second)])
        if with_deep_stack(lambda: old == new):
            is_reordered = d.record_arguments(first) != d.record_arguments(second)
            return "major" if was and is_reordered else "patch"
        if was:
            shows_constructors = (old[0], new[0], old[1]) == (meaning.OPAQUE, "custom", new[1])
            return "minor" if shows_constructors else "major"
        return "major" if old[0] == "alias" and self._was_exposed(before) else "patch"

    def _was_exposed(self, alias: Key) -> bool:
        """Whether a public interface of the old side shows this alias, perhaps through others."""
        old = self._old

        def showing(symbol: Symbol) -> list[Symbol]:
            if not d.is_alias(old.definition(old.graph.keys[symbol])):
                return []
            users = (
                (user, old.definition(old.graph.keys[user]))
                for user in self._old.graph.used_by(symbol)
            )
            return [
                user
                for user, content in users
                if isinstance(content, d.Undecodable)
                or symbol.fqname in meaning.types_in_interface(content.node)
            ]

        shown_in = with_deep_stack(lambda: reach([Symbol.of(alias)], showing))
        return any(old.is_public(old.graph.keys[symbol]) for symbol in shown_in)

    def _affected_by(self, pairs: list[tuple[Key | None, Key | None]]) -> list[str]:
        side = self._new
        starts = [Symbol.of(after) for _, after in pairs if after]
        reached = [symbol for symbol, depth in reach(starts, side.graph.used_by).items() if depth]
        if gone := [Symbol.of(before) for before, after in pairs if before and not after]:
            reached += (
                side.graph.meaning(*symbol[:2]) for symbol in reach(gone, self._old.graph.used_by)
            )
        keys = (side.graph.keys.get(symbol) for symbol in reached)
        return sorted({DIST.fqname(key.fqname) for key in keys if key and side.is_public(key)})


def _name_of(label: Label) -> str:
    return DIST.package(label[0]) + ("" if label[1] is None else f"@{label[1]}")


def _finding(
    sort: str, name: str, bump: Bump, old: Any, new: Any, affects: list[str] | None = None
) -> Finding:
    happening: Happening = "added" if old is None else "removed" if new is None else "changed"
    return Finding(Change(sort, name, happening, bump, affects or []), old, new)


def _bump_of_sight(was_public: bool, is_public: bool) -> Bump:
    return "patch" if was_public == is_public else "major" if was_public else "minor"


def _outline(module: Module | None) -> object:
    annotations = module and meaning.annotations_as_meant(tuple(module.annotations))
    return module and (module.access, meaning.doc_as_meant(module.doc), annotations)


def _entry(entry: EntryPoint | None) -> object:
    return entry and (entry.target, entry.kind, meaning.doc_as_meant(entry.doc))
