"""What a name that a user typed means: as in the tree, as in Elm, or any clear tail of that."""

import difflib
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

from morphfs.errors import DecodeError, MorphfsError, about
from morphfs.formats.elm import sdk
from morphfs.formats.elm.lexical import (
    dotted_name,
    identifier_of,
    lower_name,
    module_name,
    upper_name,
)
from morphfs.formats.v4.spelling import DIST
from morphfs.ir.distribution import Key, Meta, Module, Package
from morphfs.ir.names import SDK, FQName, as_package, parse_fqname, parse_name, parse_path
from morphfs.ir.references import Namespace
from morphfs.ir.versions import precedence
from morphfs.queries.graph import Graph, Symbol

_LEAST_WANTED_FIRST = ("constructor", "value", "type")
_NAMES_SHOWN = 5


class Candidate(NamedTuple):
    namespace: Namespace
    dotted: str  # as in Elm: Acme.Shop.Cart.UserID
    version: str | None = None
    fqname: FQName | None = None  # not known in an Elm tree

    @classmethod
    def of(cls, symbol: Symbol) -> Self:
        namespace, fqname, version = symbol
        return cls(namespace, dotted_name(namespace, fqname), version, fqname)

    def rank(self) -> tuple[object, ...]:
        return _LEAST_WANTED_FIRST.index(self.namespace), precedence(self.version)


class TypedName:
    def __init__(self, text: str) -> None:
        self.text = text
        with about(text):
            self._spellings = _elm_spellings(text)
            self._fqname = parse_fqname(text) if ":" in text else None
        self.module, _, self._local = self._spellings[0].rpartition(".")

    def is_in(self, dotted_module: str) -> bool:
        return _loose(dotted_module) == _loose(self.module)

    def may_be(self, name: str) -> bool:
        """A quick test of a last name, for a first look among many."""
        return _loose(name) == _loose(self._local)

    def matches(self, candidates: list[Candidate]) -> list[Candidate]:
        """The best ones, most wanted first. All are in one module."""
        matches = self._best(candidates)
        if len({match.dotted.rpartition(".")[0] for match in matches}) > 1:
            raise MorphfsError(f"{self.text} could be {self._listed(matches)}")
        return sorted(matches, key=Candidate.rank, reverse=True)

    def in_sdk(self) -> Symbol | None:
        """The SDK's definitions are not known here, so any name in one of its modules passes."""
        if self._fqname:
            is_sdks = self._fqname.package == SDK
            return Symbol("value", self._fqname) if is_sdks else None
        for namespace, names in sdk.EXPOSED_BY_DEFAULT.items():
            for name in names:
                if self.text == identifier_of(namespace, name.name):
                    return Symbol(namespace, name)
        module = self.module.removeprefix("Morphir.SDK.")
        for path in sdk.MODULES:
            if module == module_name(path) and self._local.isalnum():
                namespace = "type" if self._local[0].isupper() else "value"
                return Symbol(namespace, FQName(SDK, path, parse_name(self._local)))
        return None

    def miss(self, candidates: list[Candidate], where: str = "") -> MorphfsError:
        is_bundled = any(candidate.dotted.startswith("Morphir.SDK.") for candidate in candidates)
        if not is_bundled and self.in_sdk():
            return MorphfsError(f"{self.text} belongs to the SDK, which is not bundled")
        if any(f".{c.dotted}".rpartition(".")[0].endswith(f".{self.text}") for c in candidates):
            return MorphfsError(f"{self.text} is a module; name one of its types or values")
        near = self._listed(self._near(candidates))
        hint = f"; did you mean {near}?" if near else ""
        return MorphfsError(f"nothing is named {self.text}{where and f' in {where}'}{hint}")

    def _best(self, candidates: list[Candidate]) -> list[Candidate]:
        spellings, fqname = self._spellings, self._fqname
        if fqname:
            return [
                c for c in candidates if (c.fqname == fqname if c.fqname else c.dotted in spellings)
            ]
        tails = tuple(f".{spelling}" for spelling in spellings)
        return (
            [c for c in candidates if c.dotted in spellings]
            or [c for c in candidates if c.dotted.endswith(tails)]
            or [c for c in candidates if _loose(c.dotted) == _loose(spellings[0])]
        )

    def _near(self, candidates: list[Candidate]) -> Iterator[Candidate]:
        length = self._spellings[0].count(".") + 1
        by_tail: dict[str, list[Candidate]] = {}
        for candidate in candidates:
            tail = ".".join(candidate.dotted.split(".")[-length:])
            by_tail.setdefault(_loose(tail), []).append(candidate)
        for tail in difflib.get_close_matches(_loose(self._spellings[0]), by_tail, 3, 0.7):
            yield from by_tail[tail]

    def _listed(self, some: Iterable[Candidate]) -> str:
        shown = (DIST.fqname(c.fqname) if self._fqname and c.fqname else c.dotted for c in some)
        return " or ".join(list(dict.fromkeys(shown))[:_NAMES_SHOWN])


def symbol_named(text: str, graph: Graph, *, or_leaf: bool = False) -> Symbol:
    """A type, a value or a constructor. With `or_leaf`, also one that is only referred to."""
    name = TypedName(text)
    defined = list(defined_in(graph))
    likely = [symbol for symbol in defined if name.may_be(symbol.fqname.name)]
    if symbol := _among(name, likely) or _among(name, defined):
        return symbol
    if or_leaf and (symbol := _among(name, graph.leaves()) or name.in_sdk()):
        return symbol
    raise name.miss(list(map(Candidate.of, defined)))


def part_named(text: str, meta: Meta, graph: Graph) -> Key | tuple[Package, Module]:
    """A module if there is one of that name, else a definition. A constructor means its type."""
    return _module_named(text, meta) or graph.keys[graph.owner_of(symbol_named(text, graph))]


def _module_named(text: str, meta: Meta) -> tuple[Package, Module] | None:
    """As `acme/shop:cart`, as `Acme.Shop.Cart`, or by a tail of that."""
    modules = meta.newest_modules()
    package, colon, path = text.rpartition(":")
    if "#" in text:
        return None
    try:
        if colon:
            return modules.get((as_package(parse_path(package)), parse_path(path)))
        wanted = module_name(path) if "/" in path else path
    except DecodeError:
        return None
    dotted = {module_name(*module): found for module, found in modules.items()}
    matches = [wanted] if wanted in dotted else [d for d in dotted if d.endswith(f".{wanted}")]
    if len(matches) > 1:
        raise MorphfsError(f"{text} could be {' or '.join(matches[:_NAMES_SHOWN])}")
    return dotted[matches[0]] if matches else None


def defined_in(graph: Graph) -> Iterator[Symbol]:
    for symbol, key in graph.keys.items():
        yield symbol
        for name in graph.entry(key).constructors if key.sort == "type" else ():
            yield Symbol("constructor", symbol.fqname._replace(name=name), symbol.version)


def _among(name: TypedName, symbols: Iterable[Symbol]) -> Symbol | None:
    by_candidate = {Candidate.of(symbol): symbol for symbol in symbols}
    matches = name.matches(list(by_candidate))
    ways = {match.namespace: match.dotted for match in matches}
    if "type" in ways and "value" in ways:
        both = f"the type {ways['type']} or the value {ways['value']}"
        raise MorphfsError(f"{name.text} could be {both}")
    return by_candidate[matches[0]] if matches else None


def _elm_spellings(name: str) -> list[str]:
    """A name as the tree spells it does not say whether it is a type's or a value's."""
    if not re.search("[:#(-]", name):
        return [name]
    *paths, local = re.split("[:#]", name)
    module = module_name(*paths)
    return [f"{module}.{spell(local)}".lstrip(".") for spell in (upper_name, lower_name)]


def _loose(name: str) -> str:
    return name.replace("_", "").replace("-", "").lower()
