"""The names that a definition uses."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from morphfs.ir import definitions as d
from morphfs.ir import patterns as p
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.names import FQName
from morphfs.ir.node import Node, walk

Namespace: TypeAlias = Literal["type", "constructor", "value"]


def references_in(root: Node) -> Iterator[tuple[Namespace, FQName]]:
    for node in walk(root):
        match node:
            case t.Reference(name):
                yield "type", name
            case v.Reference(name):
                yield "value", name
            case v.Constructor(name) | p.ConstructorPattern(name):
                yield "constructor", name
            case d.DerivedTypeSpecification():
                yield "value", node.from_base_type
                yield "value", node.to_base_type
