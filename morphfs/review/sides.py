"""The two models of a comparison, and which of their definitions are the same."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

from morphfs.ir import definitions as d
from morphfs.ir.distribution import Key, Meta, Package
from morphfs.ir.names import FQName
from morphfs.ir.node import Access
from morphfs.ir.references import Namespace
from morphfs.ir.signatures import is_unsigned
from morphfs.ir.stored import StoredDistribution
from morphfs.ir.versions import precedence
from morphfs.queries.graph import Entry, Graph, entry_of
from morphfs.queries.view import View
from morphfs.recursion import with_deep_stack
from morphfs.review.meaning import meaning_of

K = TypeVar("K")
V = TypeVar("V")

Label: TypeAlias = tuple[str, str | None]  # a package's name, and an older one's version


class Pair(NamedTuple):
    old: Key | None
    new: Key | None

    @property
    def key(self) -> Key:
        """The newer one."""
        key = self.new or self.old
        assert key
        return key


class Side:
    def __init__(self, view: View, borrow: Callable[[Key], Entry | None] = lambda _: None) -> None:
        self.view, self.meta = view, view.distribution.meta
        self.definition = lru_cache(maxsize=4096)(view.definition)
        self.graph = Graph.over(self.meta, lambda key: borrow(key) or entry_of(view, key))
        self.packages = _by_label(self.meta)
        self.modules = {
            (label, module.path): module
            for label, package in self.packages.items()
            for module in package.modules
        }
        self.keys = {
            (label, key.module, key.sort, key.name): key
            for label, package in self.packages.items()
            for module in package.modules
            for key in package.keys_of(module)
        }

    def key_of(self, namespace: Namespace, fqname: FQName) -> Key | None:
        return self.graph.keys.get(self.graph.meaning(namespace, fqname))

    def is_own(self, key: Key) -> bool:
        return self.meta.package_of(key) is self.meta.package

    def is_public(self, key: Key | None) -> bool:
        """One that cannot be decoded may be."""
        if key is None or not self.is_own(key):
            return False
        _, module = self.meta.home_of(key)
        return module.access == self.graph.entry(key).access == Access.PUBLIC


class Sides:
    def __init__(self, old: View, new: View) -> None:
        self.new = Side(new)
        self.old = Side(old, self._entry_of_twin)
        self.twins: dict[Key, Key] = {}  # from old to new
        self.differing: list[Pair] = []  # or perhaps so
        for _, before, after in paired(self.old.keys, self.new.keys):
            if before and after and self._are_same(before, after):
                self.twins[before] = after
            else:
                self.differing.append(Pair(before, after))

    @cached_property
    def predecessors(self) -> dict[Key, Key]:
        """From new to old."""
        return {new: old for old, new in [*self.twins.items(), *self.differing] if old and new}

    def is_compared(self, label: Label) -> bool:
        """A dependency that comes or goes is one change, whatever it holds."""
        sides = (self.old, self.new)
        is_own = any(side.packages.get(label) is side.meta.package for side in sides)
        return is_own or all(label in side.packages for side in sides)

    def _entry_of_twin(self, key: Key) -> Entry | None:
        """What did not change is decoded on the new side alone."""
        return self.new.graph.entry(self.twins[key]) if key in self.twins else None

    def _are_same(self, before: Key, after: Key) -> bool:
        old, new = self.old.view.distribution, self.new.view.distribution
        if isinstance(old, StoredDistribution) and isinstance(new, StoredDistribution):
            is_same_format = old.meta.format_version[0] == new.meta.format_version[0]
            if is_same_format and bytes(old.raw(before)) == bytes(new.raw(after)):
                return True
        first, second = self.old.view.definition(before), self.new.view.definition(after)
        if isinstance(first, d.Undecodable) or isinstance(second, d.Undecodable):
            return False
        if is_unsigned(first.node):
            return False  # its inferred types count, so it takes a closer look
        return with_deep_stack(lambda: meaning_of(first) == meaning_of(second))


def paired(old: Mapping[K, V], new: Mapping[K, V]) -> Iterator[tuple[K, V | None, V | None]]:
    return ((name, old.get(name), new.get(name)) for name in {**new, **old})


def _by_label(meta: Meta) -> dict[Label, Package]:
    """A package goes by its name, so that two versions are compared; an older one by both."""
    newest_first = sorted(meta.dependencies, key=lambda p: precedence(p.version), reverse=True)
    packages: dict[Label, Package] = {}
    for package in (meta.package, *newest_first):
        is_older = (package.name, None) in packages
        packages[package.name, (package.version or "") if is_older else None] = package
    return packages
