"""The quick way to read a value of format 4, for just the two spellings that morphfs writes.

Each node class gets a function that knows no alias and explains no error. Types and attributes go
through the general reader, each distinct one once. Anything else raises, and the general reader
then takes the whole definition.
"""

from collections.abc import Iterator
from typing import Any

import orjson

from morphfs.errors import DecodeError
from morphfs.formats.memo import Memo
from morphfs.formats.reading import Read, distinct, read_array, taking_notes
from morphfs.formats.v4 import early, reader
from morphfs.formats.v4.writer import HOLD_THEIR_MEMBER
from morphfs.formats.wrappers import unwrap
from morphfs.ir.definitions import Definition
from morphfs.ir.deriving import Derived, container_of
from morphfs.ir.literals import Constant
from morphfs.ir.names import FQName, Name, parse_fqname, parse_name
from morphfs.ir.node import Node, Variant, members_of, variants_of
from morphfs.ir.patterns import LiteralPattern, Pattern
from morphfs.ir.types import Expression, Type
from morphfs.ir.values import Body, Case, Value
from morphfs.plain import Buffer, Json, JsonObject
from morphfs.syntax.jsontext import loads

# As source, with $ for the item. What is not here, such as a hole's reason, is not read quickly.
_READ: dict[Any, str] = {
    Name: "name($)",
    FQName: "fqname($)",
    Constant: "constant($)",
    Type: "types[dumps($)]",
    Value: "value($)",
    Pattern: "pattern($)",
    Body: "body($)",
    Case: "derived[Case]($)",
}


def read_value_member(text: Buffer) -> Definition:
    access, doc, inner, _ = unwrap(loads(text))
    return Definition(_without_doubt(_body, inner), access, doc)


def _body_for(node_class: type[Node]) -> Iterator[str]:
    members = members_of(node_class)
    if node_class is LiteralPattern:
        yield "if 'DocumentLiteral' in repr(node): raise DecodeError('this needs a note')"
    if node_class in HOLD_THEIR_MEMBER:
        yield f"if type(node) is not dict or {members[0].encode_name!r} not in node:"
        yield f"    return cls({_read(members[0].type, 'node')})"
    arguments = "".join(f"{_read(m.type, f'node[{m.encode_name!r}]')}, " for m in members)
    yield f"if type(node) is dict and len(node) == {len(members)}:"
    yield f"    return cls({arguments})"
    if issubclass(node_class, Expression):
        yield f"if len(node) == {len(members) + 1}:"
        yield f"    return cls({arguments}attributes=attributes[dumps(node['attributes'])])"
    yield "raise DecodeError('not the usual members')"


def _read(annotation: Any, item: str) -> str:
    match container_of(annotation):
        case "list", inner:
            return f"tuple([{_read(inner, 'item')} for item in array({item})])"
        case "map", inner:
            pair = f"(name(key), {_read(inner, 'entry')})"
            return f"distinct([{pair} for key, entry in name_map({item}).items()])"
    return _READ[annotation].replace("$", item)


def _variant_of(family: type[Variant]) -> Read:
    variants = variants_of(family)

    def read(json: Json) -> Any:
        ((tag, payload),) = json.items()
        return _DERIVED[variants[tag]](payload)

    return read


def _name_map(json: JsonObject) -> JsonObject:
    if early.looks_like_a_node(json):
        raise DecodeError("this may be an early record's only field")
    return json


def _without_doubt(read: Read, json: Json) -> Any:
    with taking_notes() as notes:
        meaning = read(json)
    if notes:
        raise DecodeError(notes[0])
    return meaning


def _memo_of(read: Read) -> Memo[bytes, Any]:
    return Memo(lambda text: _without_doubt(read, orjson.loads(text)))


_body = _variant_of(Body)
_DERIVED = Derived(
    _body_for,
    name=parse_name,
    fqname=parse_fqname,
    constant=reader.READERS[Constant],
    types=_memo_of(reader.READERS[Type]),
    attributes=_memo_of(reader.read_attributes),
    value=_variant_of(Value),
    pattern=_variant_of(Pattern),
    body=_body,
    array=read_array,
    name_map=_name_map,
    distinct=distinct,
    dumps=orjson.dumps,
    Case=Case,
    DecodeError=DecodeError,
)
