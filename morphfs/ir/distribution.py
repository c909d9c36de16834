"""The `Distribution` protocol: an index that is cheap to hold, and content fetched on demand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Protocol, TypeAlias

from msgspec import Struct

from morphfs.errors import MorphfsError, Problem
from morphfs.ir.definitions import SORTS, Annotation, Definition, Role, Sort, Undecodable
from morphfs.ir.names import FQName
from morphfs.ir.node import Access
from morphfs.ir.sidecars import Sidecars, Subject
from morphfs.ir.types import Linked
from morphfs.ir.versions import precedence
from morphfs.plain import Buffer

Kind: TypeAlias = Literal["Library", "Specs", "Application"]
ModuleKey: TypeAlias = tuple[str, str | None, str]  # a package, its version, and a path in it

KINDS: tuple[Kind, ...] = ("Library", "Specs", "Application")
METADATA = "meta.json"  # the resource that is a blob's `$meta` in format 4.1
ENTRY_POINT_KINDS = ("main", "command", "handler", "job", "policy")


class Key(Struct, frozen=True, order=True, gc=False):
    """Names one type or value. `version` is its package's."""

    package: str
    module: str
    sort: Sort
    name: str
    version: str | None = None

    @property
    def fqname(self) -> FQName:
        return FQName(self.package, self.module, self.name)

    @property
    def module_key(self) -> ModuleKey:
        return self.package, self.version, self.module

    @property
    def subject(self) -> Subject:
        return Subject(self.package, self.module, self.sort, self.name)


@dataclass(frozen=True, slots=True)
class Module:
    path: str
    types: Sequence[str] = ()
    values: Sequence[str] = ()
    access: Access = Access.PUBLIC
    doc: str | None = None
    annotations: Sequence[Annotation] = ()
    linked: Linked | None = field(default=None, hash=False)

    def names(self, sort: Sort) -> Sequence[str]:
        return self.types if sort == "type" else self.values


@dataclass(frozen=True, slots=True)
class Package:
    name: str
    modules: Sequence[Module] = ()
    version: str | None = None

    def keys_of(self, module: Module) -> list[Key]:
        return [
            Key(self.name, module.path, sort, name, self.version)
            for sort in SORTS
            for name in module.names(sort)
        ]


@dataclass(frozen=True, slots=True)
class EntryPoint:
    target: str | None
    kind: str
    doc: str | None = None


@dataclass(frozen=True)
class Meta:
    """All that is known of a distribution without decoding a definition."""

    kind: Kind
    package: Package
    dependencies: Sequence[Package] = ()
    entry_points: Mapping[str, EntryPoint] = field(default_factory=dict)
    resources: Sequence[str] = ()
    created: str | None = None
    format_version: str = "4.0.0"
    problems: Sequence[Problem] = ()
    sidecars: Sidecars | None = None  # None unless they were asked for
    _packages: dict[tuple[str, str | None], Package] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        for package in self.packages:
            if self._packages.setdefault((package.name, package.version), package) is not package:
                raise MorphfsError(f"package {package.name} is there twice")

    @property
    def packages(self) -> list[Package]:
        return [self.package, *self.dependencies]

    def definitions(self) -> Iterator[Key]:
        for package in self.packages:
            for module in package.modules:
                yield from package.keys_of(module)

    def definition_count(self) -> int:
        modules = (module for package in self.packages for module in package.modules)
        return sum(len(module.types) + len(module.values) for module in modules)

    def package_of(self, key: Key) -> Package:
        return self._packages[key.package, key.version]

    def home_of(self, key: Key) -> tuple[Package, Module]:
        return self.homes[key.module_key]

    def newest_modules(self) -> Mapping[tuple[str, str], tuple[Package, Module]]:
        """By package and path. Of several versions the highest counts, and the own before all."""
        return self._newest

    def has(self, subject: Subject) -> bool:
        return subject[:2] in self._newest if subject.sort is None else bool(self.key_of(subject))

    def key_of(self, subject: Subject) -> Key | None:
        if subject.sort and (home := self._newest.get(subject[:2])):
            package, module = home
            if subject.name in module.names(subject.sort):
                return Key(package.name, module.path, subject.sort, subject.name, package.version)
        return None

    @cached_property
    def _newest(self) -> dict[tuple[str, str], tuple[Package, Module]]:
        oldest_first = sorted(self.dependencies, key=lambda package: precedence(package.version))
        packages = [*oldest_first, self.package]
        return {(p.name, module.path): (p, module) for p in packages for module in p.modules}

    @cached_property
    def homes(self) -> dict[ModuleKey, tuple[Package, Module]]:
        return {(p.name, p.version, m.path): (p, m) for p in self.packages for m in p.modules}

    def role_in(self, package: Package) -> Role:
        """Whether definitions or specifications belong in `package`."""
        is_own = package is self.package
        has_code = self.kind == "Application" or (self.kind == "Library" and is_own)
        return "def" if has_code else "spec"

    def role_of(self, key: Key) -> Role:
        return self.role_in(self.package_of(key))


class Distribution(Protocol):
    @property
    def meta(self) -> Meta: ...

    def content(self, key: Key | str, /) -> Definition | Undecodable | Buffer:
        """The definition at a `Key`, or the bytes of the resource at a path."""


def definition_at(distribution: Distribution, key: Key) -> Definition | Undecodable:
    content = distribution.content(key)
    if not isinstance(content, (Definition, Undecodable)):
        raise MorphfsError(f"{key.fqname}: expected a Definition, got {type(content).__name__}")
    return content


def resource_at(distribution: Distribution, path: str) -> Buffer:
    content = distribution.content(path)
    if not isinstance(content, bytes | memoryview):
        raise MorphfsError(f"{path}: expected bytes, got {type(content).__name__}")
    return content
