"""The names that a definition uses."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, TypeVar

from morphfs.ir import definitions as d
from morphfs.ir import patterns as p
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Node, walk

Namespace: TypeAlias = Literal["type", "constructor", "value"]
Mention: TypeAlias = tuple[Namespace, FQName]

N = TypeVar("N", bound=Node)

_NAMING: dict[type[Node], tuple[tuple[Namespace, str], ...]] = {
    t.Reference: (("type", "fqname"),),
    v.Reference: (("value", "fqname"),),
    v.Constructor: (("constructor", "fqname"),),
    p.ConstructorPattern: (("constructor", "fqname"),),
    d.DerivedTypeSpecification: (("value", "from_base_type"), ("value", "to_base_type")),
}
_HAVE_FIELDS = {t.Record, t.ExtensibleRecord, v.Record, v.UpdateRecord}
_NAME_A_FIELD = {v.Field, v.FieldFunction}


def references_in(root: Node) -> list[Mention]:
    return references_among(walk(root))


def fields_among(nodes: list[Any]) -> list[Name]:
    """The fields of records that are declared, read or set."""
    found: dict[Name, Any] = {}
    for node in nodes:
        if type(node) in _HAVE_FIELDS:
            found |= node.fields
        elif type(node) in _NAME_A_FIELD:
            found[node.name] = None
    return list(found)


def references_among(nodes: list[Node], *, inferred_types: bool = False) -> list[Mention]:
    """Each once, in source order."""
    if inferred_types:
        nodes = list(nodes)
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


def mention_in(node: Node) -> Mention | None:
    """The name that this very node uses, or the first of them."""
    return next(((space, getattr(node, name)) for space, name in _NAMING.get(type(node), ())), None)


def renamed(root: N, new_names: Mapping[Mention, FQName]) -> N:
    """With other names in place of some that it uses, in its inferred types too."""
    done: dict[int, Node] = {}  # most inferred types are one and the same object

    def rewrite(item: Any) -> Any:
        if type(item) is tuple:
            return tuple([rewrite(part) for part in item])
        if type(item) is dict:
            return {key: rewrite(part) for key, part in item.items()}
        if not isinstance(item, Node):
            return item
        if id(item) not in done:
            members = {name: rewrite(getattr(item, name)) for name in item.__struct_fields__}
            for namespace, name in _NAMING.get(type(item), ()):
                members[name] = new_names.get((namespace, members[name]), members[name])
            done[id(item)] = type(item)(**members)
        return done[id(item)]

    result: N = rewrite(root) if new_names else root
    return result
