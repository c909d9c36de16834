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


def references_in(root: Node, *, inferred_types: bool = False) -> list[tuple[Namespace, FQName]]:
    """Each once, in source order."""
    nodes = walk(root)
    if inferred_types:
        seen = set()  # most are one and the same object
        for node in nodes:
            attributes = getattr(node, "attributes", None)
            if attributes and attributes.inferred_type and id(attributes) not in seen:
                seen.add(id(attributes))
                nodes += walk(attributes.inferred_type)
    found = {
        (namespace, getattr(node, member)): None
        for node in nodes
        if type(node) in _NAMING
        for namespace, member in _NAMING[type(node)]
    }
    return list(found)
