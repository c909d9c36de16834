"""Nodes as plain values that are equal just when the nodes mean the same."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from morphfs.ir import definitions as d
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Access, Node, members_of
from morphfs.plain import Verbatim

OPAQUE = "opaque"

_CONSTRAINT = re.compile("number|comparable|appendable|compappend|")


def meaning_of(definition: d.Definition) -> object:
    """Without inferred types, source positions, or any order but that of arguments."""
    wording = _meaning(definition.node), d.record_arguments(definition)
    return definition.access, doc_as_meant(definition.doc), wording


def annotations_as_meant(annotations: tuple[d.Annotation, ...]) -> object:
    return _meaning(annotations)


def doc_as_meant(doc: str | None) -> str:
    """The layout `dist` does not keep a carriage return at the end of a line."""
    return re.sub(r"\r+$", "", doc or "", flags=re.MULTILINE)


def interface_of(node: Node) -> tuple[Any, ...]:
    """What others can rely on, without the names of parameters and type variables."""
    numbers: dict[str, int] = {}

    def variable(name: Name) -> object:
        constraint = _CONSTRAINT.match(name)
        return constraint and constraint[0], numbers.setdefault(name, len(numbers))

    def shape(item: t.Type) -> object:
        return _shape(item, variable)

    if not isinstance(node, d.TypeDefinition | d.TypeSpecification):
        return ("value", [shape(item) for item in _arrows(node)])
    parameters = [variable(name) for name in node.type_params]
    match node:
        case d.TypeAliasDefinition() | d.TypeAliasSpecification():
            return "alias", parameters, shape(node.body)
        case d.CustomTypeDefinition(access=Access.PUBLIC) | d.CustomTypeSpecification():
            listed = sorted(node.constructors.items())
            return "custom", parameters, {name: [shape(p.type) for p in ps] for name, ps in listed}
        case d.DerivedTypeSpecification():
            return "derived", parameters, shape(node.base_type)
    return OPAQUE, parameters


def types_in_interface(node: Node) -> set[FQName]:
    found, pending = set(), list(interface_of(node))
    while pending:
        if isinstance(item := pending.pop(), FQName):
            found.add(item)
        elif isinstance(item, tuple | list | dict):
            pending += item.values() if isinstance(item, dict) else item
    return found


def _meaning(item: Any) -> object:
    match item:
        case Node():
            members = [_meaning(getattr(item, member.name)) for member in members_of(type(item))]
            kept = getattr(item, "attributes", None)
            extras = [kept.constraints, kept.extensions] if kept else [None, None]
            return type(item), members, _meaning(extras), list(_inputs(item))
        case dict():
            return {key: _meaning(member) for key, member in item.items()}
        case tuple() | list():
            return [_meaning(member) for member in item]
        case bool():
            return repr(item), bool
        case float() | Verbatim():
            number = Decimal(item.text if isinstance(item, Verbatim) else repr(item))
            return number if number else (number, number.is_signed())
        case 0:
            return 0, False
    return item


def _inputs(node: Node) -> dict[Name, t.Type]:
    """The one map of names whose order counts."""
    if isinstance(node, v.Body):
        return node.input_types
    return node.inputs if isinstance(node, d.ValueSpecification) else {}


def _arrows(node: Node) -> list[t.Type]:
    """A value's type, the same whether an argument is an input or a lambda's."""
    arrows = list(_inputs(node).values())
    output = getattr(node, "output", None) or getattr(node, "output_type", None)
    while isinstance(output, t.Function):
        arrows.append(output.parameter_type)
        output = output.return_type
    return [*arrows, output] if output else arrows


def _shape(item: Any, variable: Callable[[Name], object]) -> object:
    match item:
        case t.Type():
            members = (getattr(item, member.name) for member in members_of(type(item)))
            return type(item), [_shape(member, variable) for member in members]
        case FQName():
            return item
        case dict():
            return {name: _shape(item[name], variable) for name in sorted(item)}
        case tuple():
            return [_shape(member, variable) for member in item]
    return variable(item)
