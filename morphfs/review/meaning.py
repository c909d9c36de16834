"""Nodes as plain values that are equal just when the nodes mean the same."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from morphfs.ir import definitions as d
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.names import Name
from morphfs.ir.node import Node, members_of
from morphfs.plain import Verbatim


def meaning_of(definition: d.Definition) -> object:
    """Without inferred types, source positions, or any order but that of arguments."""
    return definition.access, doc_as_meant(definition.doc), wording_of(definition)


def wording_of(definition: d.Definition) -> object:
    return _meaning(definition.node), d.record_arguments(definition)


def annotations_as_meant(annotations: Sequence[d.Annotation]) -> object:
    return _meaning(tuple(annotations))


def doc_as_meant(doc: str | None) -> str:
    """The layout `dist` does not keep a carriage return at the end of a line."""
    return re.sub(r"\r+$", "", doc or "", flags=re.MULTILINE)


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
