"""Spellings from before format 4 settled, each rewritten to today's members."""

from collections.abc import Callable

from morphfs.errors import DecodeError
from morphfs.formats.reading import ACCESS, note, read_object
from morphfs.formats.wrappers import unwrap
from morphfs.ir import definitions as d
from morphfs.ir import patterns as p
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.node import Node, members_of, variants_of
from morphfs.plain import Json, JsonObject

ATTRIBUTES = ("attributes", "attrs")

# Today's member, then what it is also called. An alias counts only on a node with that member.
ALIASES = {
    "typeParams": ("params",),
    "body": ("typeExp", "typeExpr"),
    "parameterType": ("arg", "argumentType"),
    "returnType": ("result",),
    "then": ("thenBranch",),
    "else": ("elseBranch",),
    "target": ("record", "subject"),
    "name": ("fieldName", "valueName"),
    "value": ("subject", "valueToDestructure"),
    "pattern": ("argumentPattern",),
    "patterns": ("args", "elements"),
    "fqname": ("constructor",),
    "fields": ("updates",),
    "definition": ("valueDefinition", "def"),
    "definitions": ("bindings",),
    "in": ("inValue",),
    "tx-id": ("txId",),
}

# The SDK's types that take arguments, and how many.
_GENERIC_SDK_TYPES = {
    "list#list": 1,
    "maybe#maybe": 1,
    "set#set": 1,
    "dict#dict": 2,
    "result#result": 2,
}
_TAGS = {*variants_of(t.Type), *variants_of(v.Value)}
_ATTRIBUTE_NAMES = {member.encode_name for member in members_of(t.Attributes)}


def tag_of_bare_type_array(items: list[Json]) -> str:
    """Today a bare array is a tuple; early files also meant a reference with arguments by it."""
    head = items[0] if len(items) > 1 else None
    if not (isinstance(head, str) and "#" in head):
        return "Tuple"
    package, _, local = head.partition(":")
    fits = _GENERIC_SDK_TYPES.get(local) == len(items) - 1
    if package.lower() == "morphir/sdk" and not fits:
        return "Tuple"
    tag = "Reference" if package == "morphir/sdk" else "Tuple"
    note(f"the bare array that starts with {head} could be a Tuple or a Reference; read as a {tag}")
    return tag


def tagged_body(json: JsonObject) -> JsonObject:
    """`{inputTypes, outputType, body}`, with the tag inside `body` or with no tag at all."""
    signature = {key: item for key, item in json.items() if key != "body"}
    inner = json.get("body")
    if isinstance(inner, dict) and len(inner) == 1 and inner.keys() <= variants_of(v.Body).keys():
        ((tag, members),) = inner.items()
        return {tag: signature | read_object(members)}
    return {"ExpressionBody": json}


def looks_like_a_node(json: JsonObject) -> bool:
    return len(json) == 1 and json.keys() <= _TAGS


def _split_attributes(json: JsonObject) -> tuple[JsonObject, JsonObject]:
    attributes = {
        key: json[key]
        for key in ATTRIBUTES
        if isinstance(json.get(key), dict) and json[key].keys() <= _ATTRIBUTE_NAMES
    }
    return attributes, {key: item for key, item in json.items() if key not in attributes}


def _record(json: JsonObject) -> JsonObject:
    attributes, rest = _split_attributes(json)
    fields = rest.get("fields")
    # {"fields": {"Unit": {}}} is an early record whose one field is called `fields`.
    is_map = isinstance(fields, dict) and not looks_like_a_node(fields)
    if is_map or (len(rest) == 1 and isinstance(fields, list)):
        return json
    return attributes | {"fields": rest}


def _as_pattern(json: JsonObject) -> JsonObject:
    attributes, rest = _split_attributes(json)
    match list(rest.items()):
        case [(name, dict() | list() as pattern)]:
            return attributes | {"name": name, "pattern": pattern}
    return json


def _let(json: JsonObject) -> JsonObject:
    attributes, rest = _split_attributes(json)
    match list(rest.items()):
        case [(name, {"def": _} as members)] if "name" not in members:
            return attributes | {"name": name, **members}
    return json


def _hole(json: JsonObject) -> JsonObject:
    attributes, rest = _split_attributes(json)
    members = {key: item for given in attributes.values() for key, item in given.items()}
    extensions = read_object(members.get("extensions") or {})
    if "message" in rest:
        extensions = extensions | {"message": rest.pop("message")}
        return {"attributes": members | {"extensions": extensions}, **rest}
    if rest.get("reason") is None and "message" not in extensions:
        raise DecodeError("missing member 'reason'")
    return json


def _is_access_wrapper(json: JsonObject) -> bool:
    match list(json.items()):
        case [(str(key), inner)] if key in ACCESS:
            # {"public": []} is a type whose one constructor is Public.
            is_map = isinstance(inner, dict) and all(map(_is_parameters, inner.values()))
            return key.istitle() or (is_map and bool(inner))
    return isinstance(json.get("access"), str)


def _is_parameters(json: Json) -> bool:
    return isinstance(json, list | dict) and not (isinstance(json, dict) and json.keys() & _TAGS)


def _custom_type(json: JsonObject) -> JsonObject:
    for key in ("accessControlledConstructors", "constructors", "access"):
        guarded = json.get(key)
        if isinstance(guarded, dict) and _is_access_wrapper(guarded):
            access, _, constructors, _ = unwrap(guarded)
            rest = {other: item for other, item in json.items() if other != key}
            return _constructor_list(rest | {"access": access, "constructors": constructors})
    return _constructor_list(json if "access" in json else json | {"access": "Public"})


def _constructor_list(json: JsonObject) -> JsonObject:
    """`[{name, args}]`, where a constructor without arguments may leave `args` out."""
    if not isinstance(items := json.get("constructors"), list):
        return json
    filled = [{"args": [], **item} if isinstance(item, dict) else item for item in items]
    return json | {"constructors": filled}


def _derived_type(json: JsonObject) -> JsonObject:
    rest = {key: item for key, item in json.items() if key != "details"}
    return rest | read_object(json.get("details", {}))


def _body(json: JsonObject) -> JsonObject:
    """Each input as `{"type": T}`."""
    if not isinstance(inputs := json.get("inputTypes"), dict):
        return json
    bare = {
        name: item["type"]
        if isinstance(item, dict) and {key for key in item if item[key]} == {"type"}
        else item
        for name, item in inputs.items()
    }
    return json | {"inputTypes": bare}


def _gathered(json: JsonObject, member: str, keys: set[str], *, listed: bool) -> JsonObject:
    """Members that stood flat in a body and now have an object of their own."""
    inner = {key: item for key, item in json.items() if key in keys}
    if member in json or not inner:
        return _body(json)
    rest = {key: item for key, item in json.items() if key not in keys}
    return _body(rest | {member: [inner] if listed else inner})


UPGRADES: dict[type[Node], Callable[[JsonObject], JsonObject]] = {
    t.Record: _record,
    v.Record: _record,
    p.AsPattern: _as_pattern,
    v.LetDefinition: _let,
    v.Hole: _hole,
    d.CustomTypeDefinition: _custom_type,
    d.CustomTypeSpecification: _constructor_list,
    d.DerivedTypeSpecification: _derived_type,
    v.ExpressionBody: _body,
    v.IncompleteBody: _body,
    v.NativeBody: lambda json: _gathered(json, "nativeInfo", {"hint", "description"}, listed=False),
    v.ExternalBody: lambda json: _gathered(
        json, "externals", {"externalName", "targetPlatform"}, listed=True
    ),
}
