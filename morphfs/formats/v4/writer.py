"""Nodes to format 4, in a given spelling."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from types import NoneType
from typing import Any, NamedTuple, TypeAlias, get_args, get_origin

from msgspec.structs import replace

from morphfs.formats.v4.spelling import Spelling
from morphfs.ir import definitions as d
from morphfs.ir import patterns as p
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.literals import Constant
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Access, Json, JsonObject, Node, Variant, members_of

Write: TypeAlias = Callable[[Any], Json]

_HOLD_THEIR_MEMBER = {
    t.Tuple,
    v.Literal,
    v.Variable,
    v.Reference,
    v.Constructor,
    v.Tuple,
    v.List,
    v.FieldFunction,
    p.TuplePattern,
    p.LiteralPattern,
}


class _Member(NamedTuple):
    field: str
    key: str
    write: Write
    written_when_empty: bool


class Writer:
    def __init__(self, spelling: Spelling, inferred_types: bool) -> None:
        self.spelling = spelling
        self._inferred_types = inferred_types
        self._plan = cache(self._make_plan)
        self._writers: dict[Any, Write] = {
            str: str,
            Access: str,
            JsonObject: dict,
            Name: lru_cache(maxsize=2**14)(spelling.name),
            FQName: lru_cache(maxsize=2**14)(spelling.fqname),
            Constant: lambda constant: {type(constant).__name__: constant.value},
            d.Parameter: lambda item: [spelling.name(item.name), self._node(item.type)],
            d.Annotation: self._annotation,
            d.Argument: self._argument,
        }

    def payload(self, definition: d.Definition) -> JsonObject:
        """What stands under `def` or `spec`."""
        doc, node = self.doc(definition.doc), self._node(definition.node)
        if definition.role == "spec":
            return {**doc, **node}
        if self.spelling.compact:
            return {str(definition.access): {**doc, **node}}
        inner = {"value": node} if isinstance(definition.node, v.Body) else node
        return {"access": str(definition.access), **doc, **inner}

    def doc(self, doc: str | None) -> JsonObject:
        if not doc:
            return {}
        if self.spelling.compact or "\n" not in doc:
            return {"doc": doc}
        return {"doc": [line.removesuffix("\r") for line in doc.split("\n")]}

    def annotations(self, annotations: Sequence[d.Annotation]) -> JsonObject:
        return {"annotations": list(map(self._annotation, annotations))} if annotations else {}

    def _node(self, node: Node) -> Json:
        members: JsonObject = {}
        kept: t.Attributes | None = getattr(node, "attributes", None)
        if kept and (self._inferred_types or kept.source or kept.constraints or kept.extensions):
            if not self._inferred_types:
                kept = replace(kept, inferred_type=None)
            members["attributes"] = self._node(kept)
        is_compact = self.spelling.compact and not members
        tag, plan = self._plan(type(node))
        for field, key, write, written_when_empty in plan:
            item = getattr(node, field)
            if written_when_empty or item or item == "":
                members[key] = write(item)
        if tag is None:
            return members
        return _compact(type(node), members) if is_compact else {tag: members}

    def _annotation(self, annotation: d.Annotation) -> Json:
        if annotation.text is None:
            return self._node(annotation)
        name = self.spelling.fqname(annotation.name)
        return f"{name}:{annotation.text}" if annotation.text else name

    def _argument(self, argument: d.Argument) -> Json:
        value = self._node(argument.value)
        if argument.name is None:
            return value
        return {"name": self.spelling.name(argument.name), "value": value}

    def _make_plan(self, node_class: type[Node]) -> tuple[str | None, list[_Member]]:
        """The tag, if it has one, and how to write each member."""
        plan = []
        for member in members_of(node_class):
            key = self.spelling.renamed.get((node_class, member.encode_name), member.encode_name)
            when_empty = self.spelling.written_when_empty(node_class, key)
            when_empty = member.required if when_empty is None else when_empty
            plan.append(_Member(member.name, key, self._writer_for(member.type), when_empty))
        return node_class.__name__ if issubclass(node_class, Variant) else None, plan

    def _writer_for(self, annotation: Any) -> Write:
        if annotation in self._writers:
            return self._writers[annotation]
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is None:
            return self._node
        write = self._writer_for(arguments[1 if origin is dict else 0])
        if NoneType in arguments:
            return write
        if origin is dict:
            spell = self.spelling.name
            return lambda items: {spell(name): write(item) for name, item in items.items()}
        return lambda items: [write(item) for item in items]


@cache
def writer_for(spelling: Spelling, inferred_types: bool) -> Writer:
    return Writer(spelling, inferred_types)


def _compact(node_class: type[Node], members: JsonObject) -> Json:
    if node_class is t.Variable:
        return members["name"]
    if node_class is t.Reference:
        fqname, arguments = members["fqname"], members.get("args")
        return {"Reference": [fqname, *arguments]} if arguments else fqname
    if node_class in _HOLD_THEIR_MEMBER:
        (members,) = members.values()
    return {node_class.__name__: members}
