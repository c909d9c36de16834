"""The names that a definition uses."""

from typing import Literal, TypeAlias

from morphfs.ir import definitions as d
from morphfs.ir import patterns as p
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.names import FQName
from morphfs.ir.node import Node, walk

Namespace: TypeAlias = Literal["type", "constructor", "value"]


_NAMING: dict[type[Node], tuple[tuple[Namespace, str], ...]] = {
    t.Reference: (("type", "fqname"),),
    v.Reference: (("value", "fqname"),),
    v.Constructor: (("constructor", "fqname"),),
    p.ConstructorPattern: (("constructor", "fqname"),),
    d.DerivedTypeSpecification: (("value", "from_base_type"), ("value", "to_base_type")),
}


def references_in(root: Node) -> list[tuple[Namespace, FQName]]:
    """Each once, in source order."""
    found = {
        (namespace, getattr(node, member)): None
        for node in walk(root)
        if type(node) in _NAMING
        for namespace, member in _NAMING[type(node)]
    }
    return list(found)
