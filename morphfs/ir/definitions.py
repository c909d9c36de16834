"""What a module holds under a name: the definition or the specification of a type or a value."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from morphfs.ir.holes import Incompleteness
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Access, Node, Variant
from morphfs.ir.types import Attributes, Linked, Record, Type
from morphfs.ir.values import Body, Value
from morphfs.plain import Json

Sort: TypeAlias = Literal["type", "value"]
Role: TypeAlias = Literal["def", "spec"]

SORTS: tuple[Sort, ...] = ("type", "value")


class Argument(Node, frozen=True):
    name: Name | None
    value: Value


class Annotation(Node, frozen=True):
    """Written compactly if it has `text` (which may be empty), else with its `arguments`."""

    name: FQName
    arguments: tuple[Argument, ...] = ()
    text: str | None = None


class Parameter(Node, frozen=True):
    name: Name
    type: Type


Constructors: TypeAlias = dict[Name, tuple[Parameter, ...]]


class TypeDefinition(Variant, frozen=True, kw_only=True):
    type_params: tuple[Name, ...] = ()


class TypeAliasDefinition(TypeDefinition, frozen=True, kw_only=True):
    body: Type


class CustomTypeDefinition(TypeDefinition, frozen=True, kw_only=True):
    access: Access
    constructors: Constructors


class IncompleteTypeDefinition(TypeDefinition, frozen=True, kw_only=True):
    incompleteness: Incompleteness
    partial_type_exp: Type | None = None


class TypeSpecification(Variant, frozen=True, kw_only=True):
    attributes: Attributes | None = None
    annotations: tuple[Annotation, ...] = ()
    linked: Linked | None = None
    type_params: tuple[Name, ...] = ()


class TypeAliasSpecification(TypeSpecification, frozen=True, kw_only=True):
    body: Type


class OpaqueTypeSpecification(TypeSpecification, frozen=True, kw_only=True):
    pass


class CustomTypeSpecification(TypeSpecification, frozen=True, kw_only=True):
    constructors: Constructors


class DerivedTypeSpecification(TypeSpecification, frozen=True, kw_only=True):
    base_type: Type
    from_base_type: FQName
    to_base_type: FQName


class ValueSpecification(Node, frozen=True, kw_only=True):
    attributes: Attributes | None = None
    annotations: tuple[Annotation, ...] = ()
    linked: Linked | None = None
    inputs: dict[Name, Type]
    output: Type


@dataclass(frozen=True, slots=True)
class Definition:
    """One decoded type or value. `notes` say where the reader had to decide or leave out."""

    node: TypeDefinition | TypeSpecification | Body | ValueSpecification
    access: Access = Access.PUBLIC
    doc: str | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def role(self) -> Role:
        return "def" if isinstance(self.node, (Body, TypeDefinition)) else "spec"


class Undecodable(NamedTuple):
    """A type or value that could not be decoded, with the source's JSON unchanged."""

    role: Role
    payload: Json
    error: str


def constructors_of(definition: Definition | Undecodable) -> Constructors:
    match definition:
        case Definition(CustomTypeDefinition() | CustomTypeSpecification() as node):
            return node.constructors
    return {}


def constructor_names(name: str, definition: Definition | Undecodable) -> list[str]:
    """Of the type `name`. A record's constructor has the name of its alias."""
    return [name] if is_record_alias(definition) else list(constructors_of(definition))


def is_alias(definition: Definition | Undecodable) -> bool:
    aliases = (TypeAliasDefinition, TypeAliasSpecification)
    return isinstance(definition, Definition) and isinstance(definition.node, aliases)


def is_record_alias(definition: Definition | Undecodable) -> bool:
    """Whether the type's name is also a function that builds the record."""
    return record_arguments(definition) is not None


def record_arguments(definition: Definition | Undecodable) -> list[Name] | None:
    """The fields of a record alias, in the order in which its constructor takes them."""
    match definition:
        case Definition(TypeAliasDefinition(body=body) | TypeAliasSpecification(body=body)):
            return list(body.fields) if isinstance(body, Record) else None
    return None
