"""What all nodes have in common.

The node classes are the grammar: a class's name is its tag, its fields are its members in wire
order, and a field with a default is optional. Readers and writers are derived from them.
"""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from typing import Any, TypeVar

import msgspec
from msgspec.structs import FieldInfo

from morphfs.ir.deriving import Derived, container_of


class Access(StrEnum):
    PUBLIC = "Public"
    PRIVATE = "Private"


class Node(msgspec.Struct, frozen=True, rename="camel"):
    """Written as an object of its members."""


class Variant(Node, frozen=True):
    """One of a family, written under its tag. A family is a base class."""


V = TypeVar("V", bound=Variant)


def variants_of(family: type[V]) -> dict[str, type[V]]:
    return {variant.__name__: variant for variant in family.__subclasses__()}


@cache
def members_of(node_class: type[Node]) -> tuple[FieldInfo, ...]:
    """A node's members, apart from `attributes` and `linked`, which are remarks about it."""
    fields = msgspec.structs.fields(node_class)
    return tuple(field for field in fields if field.name not in ("attributes", "linked"))


def walk(root: Node) -> list[Node]:
    """Every node from `root` down, in source order. Attributes are not entered."""
    nodes, pending = [], [root]
    while pending:
        node = pending.pop()
        nodes.append(node)
        pending += _children_last_first[type(node)](node)
    return nodes


def _children_of(node_class: type[Node]) -> Iterator[str]:
    members = reversed(members_of(node_class))
    parts = (_nodes_in(member.type, f"node.{member.name}") for member in members)
    yield f"return ({''.join(f'{part}, ' for part in parts if part)})"


def _nodes_in(annotation: Any, item: str) -> str | None:
    """The source of the items of a tuple: the nodes that `item` holds, last first."""
    container, inner = container_of(annotation)
    if container is None:
        return item if isinstance(inner, type) and issubclass(inner, Node) else None
    if not (each := _nodes_in(inner, "item")):
        return None
    items = {
        "optional": f"(() if {item} is None else ({item},))",
        "list": f"reversed({item})",
        "map": f"reversed({item}.values())",
    }[container]
    return f"*{items}" if each == "item" else f"*[n for item in {items} for n in ({each},)]"


_children_last_first = Derived(_children_of)
