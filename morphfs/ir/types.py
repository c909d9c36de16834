"""Type expressions, and the attributes that any expression may carry."""

from __future__ import annotations

from typing import TypeAlias

from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Node, Variant
from morphfs.plain import JsonObject

# Format 4.1's `facts` and `@context`, under those names and as they were written. Beside
# annotations it also has their `entries`, if those are not all full names.
Linked: TypeAlias = JsonObject

LINKED_MEMBERS = ("@context", "facts")


class Attributes(Node, frozen=True):
    source: JsonObject | None = None
    constraints: JsonObject | None = None
    inferred_type: Type | None = None
    extensions: JsonObject | None = None
    linked: Linked | None = None


class Expression(Variant, frozen=True, kw_only=True):
    """A type, a value or a pattern."""

    attributes: Attributes | None = None


class Type(Expression, frozen=True):
    pass


class Variable(Type, frozen=True):
    name: Name


class Reference(Type, frozen=True):
    fqname: FQName
    args: tuple[Type, ...] = ()


class Tuple(Type, frozen=True):
    elements: tuple[Type, ...]


class Record(Type, frozen=True):
    fields: dict[Name, Type]


class ExtensibleRecord(Type, frozen=True):
    variable: Name
    fields: dict[Name, Type]


class Function(Type, frozen=True):
    parameter_type: Type
    return_type: Type


class Unit(Type, frozen=True):
    pass
