"""Nodes to format 3, as morphir-elm writes it: `[tag, attribute, members...]`."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any
from urllib.parse import unquote

from morphfs.formats.classic.reader import variants_in_classic
from morphfs.ir import definitions as d
from morphfs.ir import literals
from morphfs.ir.deriving import Derived, container_of
from morphfs.ir.distribution import Key, Meta, Module, Package
from morphfs.ir.facts import facts_in
from morphfs.ir.literals import Constant
from morphfs.ir.names import FQName, Name, is_initialism, name_from_words, parse_name
from morphfs.ir.node import Access, Node, members_of
from morphfs.ir.patterns import Pattern
from morphfs.ir.types import Expression, Type
from morphfs.ir.values import Case, ExpressionBody, Value
from morphfs.plain import Deferred, Json, JsonObject

UNTYPED = "an expression without its type"

_FACTS = "facts and contexts"
_DECLARATIONS = {
    *(d.TypeAliasDefinition, d.CustomTypeDefinition, d.TypeAliasSpecification),
    *(d.OpaqueTypeSpecification, d.CustomTypeSpecification, d.DerivedTypeSpecification),
}
_EXPRESSIONS = {
    variant for family in (Type, Value, Pattern) for variant in variants_in_classic(family).values()
}
# As source, with $ for the item.
_LEAVES: dict[Any, str] = {Name: "name($)", FQName: "fqname($)", Constant: "constant($)"}
_LARGEST_FLOAT_IN_DIGITS = 1e21  # JavaScript's


class Writer:
    """Writes on past what does not fit, so that all of it can be told at once."""

    def __init__(self) -> None:
        self.misfits: dict[str, None] = {}  # what format 3 cannot hold
        self.losses: dict[str, None] = {}  # what it can do without
        self._derived = Derived(
            _body_for,
            name=self._name,
            fqname=self._fqname,
            constant=self._constant,
            attribute=self._attribute,
            misfit=self.misfits.setdefault,
        )

    def blob(self, meta: Meta, deferred: Callable[[Key], Deferred]) -> JsonObject:
        def module_of(package: Package, module: Module) -> Json:
            body: JsonObject = {"types": [], "values": [], "doc": module.doc}
            for key in package.keys_of(module):
                body[f"{key.sort}s"].append([_words(key.name), deferred(key)])
            is_guarded = meta.role_in(package) == "def"
            return _guarded(module.access, body) if is_guarded else body

        def package_of(package: Package) -> Json:
            return {
                "modules": [[self._path(m.path), module_of(package, m)] for m in package.modules]
            }

        dependencies = [[self._path(p.name), package_of(p)] for p in meta.dependencies]
        parts = [self._path(meta.package.name), dependencies, package_of(meta.package)]
        version = "3.1.0" if meta.kind == "Specs" else 3
        return {"formatVersion": version, "distribution": [meta.kind, *parts]}

    def definition(self, name: str, definition: d.Definition) -> Json:
        self._name(name)
        if getattr(definition.node, "annotations", None):
            self.losses["annotations"] = None
        if not isinstance(definition.node, ExpressionBody) and facts_in(definition.node):
            self.losses[_FACTS] = None  # those of an expression are met as it is written
        documented = {"doc": definition.doc or "", "value": self._node(definition.node)}
        return _guarded(definition.access, documented) if definition.role == "def" else documented

    def _node(self, node: Node) -> Json:
        return self._derived[type(node)](node)

    def _attribute(self, node: Expression) -> Json:
        kept = node.attributes
        if kept and (kept.source or kept.constraints or kept.extensions):
            self.losses["source positions, constraints and extensions"] = None
        if kept and kept.linked:
            self.losses[_FACTS] = None
        if isinstance(node, Type):
            return {}
        if kept and kept.inferred_type:
            return self._node(kept.inferred_type)
        return self.misfits.setdefault(UNTYPED)

    def _name(self, name: str) -> list[str]:
        if not _reads_back(name):
            self.misfits[f"the name {name}, which would read back as another"] = None
        return _words(name)

    def _path(self, path: str) -> list[list[str]]:
        return [self._name(name) for name in path.split("/") if name]

    def _fqname(self, fqname: FQName) -> Json:
        return [self._path(fqname.package), self._path(fqname.module), self._name(fqname.name)]

    def _constant(self, constant: Constant) -> Json:
        match constant:
            case literals.IntegerLiteral(number):
                return ["WholeNumberLiteral", number]
            case literals.FloatLiteral(number) if number.is_integer() and str(number) != "-0.0":
                is_short = abs(number) < _LARGEST_FLOAT_IN_DIGITS
                return ["FloatLiteral", int(number) if is_short else number]
            case literals.DocumentLiteral():
                self.misfits["a DocumentLiteral"] = None
        return [type(constant).__name__, constant.value]


def _guarded(access: Access, value: Json) -> JsonObject:
    return {"access": str(access), "value": value}


@lru_cache(maxsize=2**14)
def _words(name: str) -> list[str]:
    segments = parse_name(name).split("-")
    words = ([*s.lower()] if is_initialism(s) else [unquote(s, errors="replace")] for s in segments)
    return [word for some in words for word in some]


@lru_cache(maxsize=2**14)
def _reads_back(name: str) -> bool:
    return name_from_words(tuple(_words(name))) == parse_name(name)


def _body_for(node_class: type[Node]) -> Iterator[str]:
    tag = repr(node_class.__name__)
    if node_class not in {*_EXPRESSIONS, *_DECLARATIONS, *_UNTAGGED}:
        article = "an" if node_class.__name__[0] in "AEIOU" else "a"
        yield f"return misfit('{article} ' + {tag})"
        return
    members = {
        member.name: _written(member.type, f"node.{member.name}", node_class)
        for member in members_of(node_class)
        if member.name not in ("annotations", "access")
    }
    if node_class in _EXPRESSIONS:
        yield f"return [{tag}, attribute(node), {', '.join(members.values())}]"
    else:
        shape = _UNTAGGED.get(node_class) or f"[{tag}, {_IRREGULAR.get(node_class, '{all}')}]"
        yield f"return {shape.format(all=', '.join(members.values()), **members)}"


# As source, with the source of each member in braces.
_UNTAGGED: dict[type[Node], str] = {
    Case: "[{all}]",
    d.Parameter: "[{all}]",
    d.ValueSpecification: "dict(inputs={inputs}, output={output})",
    # An input's attribute is its type too. Format 4 keeps only the declared one.
    ExpressionBody: "dict(inputTypes=[[*pair, pair[1]] for pair in {input_types}], "
    "outputType={output_type}, body={body})",
}
_IRREGULAR: dict[type[Node], str] = {
    d.CustomTypeDefinition: "{type_params}, dict(access=str(node.access), value={constructors})",
    d.DerivedTypeSpecification: "{type_params}, "
    "dict(baseType={base_type}, fromBaseType={from_base_type}, toBaseType={to_base_type})",
}


def _written(annotation: Any, item: str, owner: type[Node]) -> str:
    match container_of(annotation):
        case "list", inner:
            return f"[{_written(inner, 'item', owner)} for item in {item}]"
        case "map", inner:
            entry = _written(inner, "entry", owner)
            is_field = issubclass(owner, Type)
            pair = f"dict(name=name(key), tpe={entry})" if is_field else f"[name(key), {entry}]"
            return f"[{pair} for key, entry in {item}.items()]"
    return _LEAVES.get(annotation, "derived[type($)]($)").replace("$", item)
