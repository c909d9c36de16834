"""What one module calls the names of the others, and the imports that this takes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from morphfs.formats.elm import sdk
from morphfs.formats.elm.lexical import distinct, identifier_of, lower_name, module_name, upper_name
from morphfs.formats.elm.pretty import NEW_LINE, PAGE_WIDTH, bracketed, concat, indent, render
from morphfs.ir import definitions as d
from morphfs.ir.distribution import Module
from morphfs.ir.names import SDK, FQName
from morphfs.ir.node import Node
from morphfs.ir.references import Namespace, references_in

ModuleId: TypeAlias = tuple[str, str]


class Interface(NamedTuple):
    """What a module offers: its identifiers, and the type that each constructor comes with."""

    identifiers: Mapping[Namespace, Mapping[str, str]]
    type_of_constructor: Mapping[str, str]
    record_aliases: Container[str]


UNKNOWN_INTERFACE = Interface({}, {}, ())


def interface_of(module: Module, types: Mapping[str, d.Definition | d.Undecodable]) -> Interface:
    records = {name for name, content in types.items() if d.is_record_alias(content)}
    owners = {name: name for name in types if name in records}
    for name, content in types.items():
        owners |= dict.fromkeys(d.constructors_of(content), name)
    identifiers: dict[Namespace, dict[str, str]] = {
        "type": distinct(module.types, upper_name),
        "constructor": distinct(owners, upper_name),
        "value": distinct(module.values, lower_name),
    }
    return Interface(identifiers, owners, records)


class Imports:
    """A name goes unqualified when nothing else in sight could be meant by it."""

    def __init__(
        self, own: ModuleId, nodes: Iterable[Node], interface: Callable[[ModuleId], Interface]
    ) -> None:
        self._own, self._interface = own, interface
        self._exposed: dict[ModuleId, dict[str, str]] = defaultdict(dict)
        self._qualified: set[ModuleId] = set()
        used = {reference for node in nodes for reference in references_in(node)}
        self._aliases = _aliases_for({name[:2] for _, name in used} - {own})
        self._meanings: dict[tuple[Namespace, str], set[ModuleId]] = defaultdict(set)
        brought_along = set()
        for namespace, name in used:
            if name[:2] != own and self._can_be_exposed(namespace, name):
                self._may_mean(namespace, name)
                brought_along.add((name[:2], self._type_brought_along(namespace, name)))
        for module in {module for module, _ in brought_along}:
            for constructor, owner in interface(module).type_of_constructor.items():
                if (module, owner) in brought_along:
                    self._may_mean("type", FQName(*module, owner))
                    self._may_mean("constructor", FQName(*module, constructor))
        self._own_identifiers = {
            (namespace, identifier)
            for namespace, identifiers in interface(own).identifiers.items()
            for identifier in identifiers.values()
        }

    def identifier(self, namespace: Namespace, name: FQName) -> str:
        known = self._interface(name[:2]).identifiers.get(namespace, {}).get(name.name)
        return known or identifier_of(namespace, name.name)

    def declares(self, namespace: Namespace, identifier: str) -> bool:
        return (namespace, identifier) in self._own_identifiers

    def refer(self, namespace: Namespace, name: FQName, local_names: Container[str] = ()) -> str:
        module, identifier = name[:2], self.identifier(namespace, name)
        if module == self._own:
            return identifier
        is_hidden = identifier in local_names or self.declares(namespace, identifier)
        meanings = self._meanings[namespace, identifier]
        is_clear = meanings.union(_IN_SIGHT_BY_DEFAULT.get((namespace, identifier), ())) == {module}
        if is_hidden or not is_clear or not self._can_be_exposed(namespace, name):
            self._qualified.add(module)
            return f"{self._aliases[module]}.{identifier}"
        if name not in sdk.EXPOSED_BY_DEFAULT[namespace]:
            self._expose(namespace, name, identifier)
        return identifier

    def lines(self) -> list[str]:
        """The imports for all that has been referred to so far."""
        lines = []
        for module in sorted(self._qualified | self._exposed.keys(), key=_elm_name):
            line = f"import {(name := _elm_name(module))}"
            if module in self._qualified and self._aliases[module] != name:
                line += f" as {self._aliases[module]}"
            if exposed := sorted(map("".join, self._exposed[module].items())):
                flat = f"{line} exposing ({', '.join(exposed)})"
                listed = indent(
                    NEW_LINE, "exposing", indent(NEW_LINE, bracketed("(", exposed, ")"))
                )
                lines.append(flat if len(flat) <= PAGE_WIDTH else render(concat(line, listed)))
            elif not _is_imported_by_default(module):
                lines.append(line)
        return lines

    def _expose(self, namespace: Namespace, name: FQName, identifier: str) -> None:
        exposed = self._exposed[name[:2]]
        owner = self._type_brought_along(namespace, name)
        if owner and owner not in self._interface(name[:2]).record_aliases:
            exposed[self.identifier("type", name._replace(name=owner))] = "(..)"
        else:
            exposed.setdefault(identifier, "")

    def _can_be_exposed(self, namespace: Namespace, name: FQName) -> bool:
        if namespace == "type" or name in sdk.EXPOSED_BY_DEFAULT[namespace]:
            return True
        # People write List.map, never map.
        if name.package == SDK:
            return False
        return namespace == "value" or self._type_brought_along(namespace, name) is not None

    def _type_brought_along(self, namespace: Namespace, name: FQName) -> str | None:
        """The type whose constructors all come into sight when `name` is exposed."""
        interface = self._interface(name[:2])
        is_record = namespace == "type" and name.name in interface.record_aliases
        if namespace == "constructor" or is_record:
            return interface.type_of_constructor.get(name.name)
        return None

    def _may_mean(self, namespace: Namespace, name: FQName) -> None:
        self._meanings[namespace, self.identifier(namespace, name)].add(name[:2])


_IN_SIGHT_BY_DEFAULT = {
    (namespace, identifier_of(namespace, name.name)): {name[:2]}
    for namespace, names in sdk.EXPOSED_BY_DEFAULT.items()
    for name in names
}


def _is_imported_by_default(module: ModuleId) -> bool:
    return module[0] == SDK and module[1] in sdk.IMPORTED_BY_DEFAULT


def _elm_name(module: ModuleId) -> str:
    package, path = module
    return (
        module_name(path) if package == SDK and path in sdk.CORE_MODULES else module_name(*module)
    )


def _aliases_for(modules: set[ModuleId]) -> dict[ModuleId, str]:
    """The shortest tail of each module's name that no other module has."""
    tails = {module: _tails(_elm_name(module).split(".")) for module in modules}
    counts = Counter(tail for own in tails.values() for tail in own)
    return {
        module: next(
            (tail for tail in own if counts[tail] == 1 and tail not in sdk.RESERVED_ALIASES),
            _elm_name(module),
        )
        for module, own in tails.items()
    }


def _tails(parts: Sequence[str]) -> list[str]:
    return ["".join(parts[start:]) for start in reversed(range(len(parts)))]
