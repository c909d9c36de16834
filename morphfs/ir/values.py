"""Value expressions, and the bodies that define a value."""

from __future__ import annotations

from morphfs.ir.holes import Incompleteness, Reason
from morphfs.ir.literals import Constant
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Node, Variant
from morphfs.ir.patterns import Pattern
from morphfs.ir.types import Expression, Type


class Value(Expression, frozen=True):
    pass


class Literal(Value, frozen=True):
    literal: Constant


class Variable(Value, frozen=True):
    name: Name


class Reference(Value, frozen=True):
    fqname: FQName


class Constructor(Value, frozen=True):
    fqname: FQName


class Tuple(Value, frozen=True):
    elements: tuple[Value, ...]


class List(Value, frozen=True):
    items: tuple[Value, ...]


class Record(Value, frozen=True):
    fields: dict[Name, Value]


class Unit(Value, frozen=True):
    pass


class Field(Value, frozen=True):
    target: Value
    name: Name


class FieldFunction(Value, frozen=True):
    name: Name


class Apply(Value, frozen=True):
    function: Value
    argument: Value


class Lambda(Value, frozen=True):
    pattern: Pattern
    body: Value


class LetDefinition(Value, frozen=True):
    name: Name
    definition: Body
    in_: Value


class LetRecursion(Value, frozen=True):
    definitions: dict[Name, Body]
    in_: Value


class Destructure(Value, frozen=True):
    pattern: Pattern
    value: Value
    in_: Value


class IfThenElse(Value, frozen=True):
    condition: Value
    then: Value
    else_: Value


class Case(Node, frozen=True):
    pattern: Pattern
    body: Value


class PatternMatch(Value, frozen=True):
    value: Value
    cases: tuple[Case, ...]


class UpdateRecord(Value, frozen=True):
    target: Value
    fields: dict[Name, Value]


class Hole(Value, frozen=True):
    reason: Reason | None = None  # an early one has a `message` among its extensions instead
    expected_type: Type | None = None


class NativeHint(Variant, frozen=True):
    pass


class Arithmetic(NativeHint, frozen=True):
    pass


class Comparison(NativeHint, frozen=True):
    pass


class StringOp(NativeHint, frozen=True):
    pass


class CollectionOp(NativeHint, frozen=True):
    pass


class PlatformSpecific(NativeHint, frozen=True):
    platform: str


class NativeInfo(Node, frozen=True):
    hint: NativeHint
    description: str | None = None


class External(Node, frozen=True):
    target_platform: str
    external_name: str


class Body(Variant, frozen=True):
    input_types: dict[Name, Type]


class ExpressionBody(Body, frozen=True):
    output_type: Type
    body: Value


class NativeBody(Body, frozen=True):
    output_type: Type
    native_info: NativeInfo


class ExternalBody(Body, frozen=True):
    output_type: Type
    externals: tuple[External, ...]
    body: Value | None = None


class IncompleteBody(Body, frozen=True, kw_only=True):
    output_type: Type | None = None
    incompleteness: Incompleteness
    partial_body: Value | None = None
