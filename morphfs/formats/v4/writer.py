"""Nodes to format 4, in a given spelling."""

from collections.abc import Iterator
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, TypeAlias

from msgspec.structs import replace

from morphfs.formats.v4.spelling import Spelling
from morphfs.ir import definitions as d
from morphfs.ir import patterns as p
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.deriving import Derived, container_of
from morphfs.ir.distribution import Module
from morphfs.ir.literals import Constant
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import Access, Node, Variant, members_of
from morphfs.plain import Json, JsonObject

Annotated: TypeAlias = Module | d.TypeSpecification | d.ValueSpecification

HOLD_THEIR_MEMBER = {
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
_MORE_THAN_A_TYPE = "(a.source or a.constraints or a.extensions or a.linked)"
# As source, with $ for the item.
_SPECIALLY_WRITTEN: dict[Any, str] = {
    str: "str($)",
    Access: "str($)",
    JsonObject: "dict($)",
    Name: "name($)",
    FQName: "fqname($)",
    Constant: "{type($).__name__: $.value}",
    d.Parameter: "[name($.name), derived[type($.type)]($.type)]",
    d.Annotation: "annotation($)",
    d.Argument: "argument($)",
}


class Writer:
    def __init__(self, spelling: Spelling, inferred_types: bool) -> None:
        self.spelling = spelling
        self._inferred_types = inferred_types
        self._derived = Derived(
            self._body_for,
            name=lru_cache(maxsize=2**14)(spelling.name),
            fqname=lru_cache(maxsize=2**14)(spelling.fqname),
            annotation=self._annotation,
            argument=self._argument,
            attributes=self._attributes,
            annotations=self.annotations,
        )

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

    def annotations(self, owner: Annotated) -> JsonObject:
        entries = list(map(self._annotation, owner.annotations))
        if owner.linked is None:
            return {"annotations": entries} if entries else {}
        members = owner.linked | ({"entries": entries} if entries else {})
        return {"annotations": dict(sorted(members.items(), key=itemgetter(0)))}

    def _node(self, node: Node) -> Json:
        return self._derived[type(node)](node)

    def _attributes(self, kept: t.Attributes) -> Json:
        shown = kept if self._inferred_types else replace(kept, inferred_type=None)
        return self._node(shown) | kept.linked if kept.linked else self._node(shown)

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

    def _body_for(self, node_class: type[Node]) -> Iterator[str]:
        entries = []
        for member in members_of(node_class):
            if member.name == "annotations":
                entries.append("**annotations(node)")
                continue
            key = self.spelling.renamed.get((node_class, member.encode_name), member.encode_name)
            when_empty = self.spelling.written_when_empty(node_class, key)
            yield f"_{member.name} = node.{member.name}"
            written = _written(member.type, f"_{member.name}")
            if member.required if when_empty is None else when_empty:
                entries.append(f"{key!r}: {written}")
            else:
                has_any = f"_{member.name} or _{member.name} == ''"
                entries.append(f"**({{{key!r}: {written}}} if {has_any} else {{}})")
        members = ", ".join(entries)
        is_tagged = issubclass(node_class, Variant)
        template = f"{{{node_class.__name__!r}: {{%s}}}}" if is_tagged else "{%s}"
        if "attributes" in node_class.__struct_fields__:
            shown = "True" if self._inferred_types else _MORE_THAN_A_TYPE
            yield f"if (a := node.attributes) is not None and {shown}:"
            yield "    return " + template % f"'attributes': attributes(a), {members}"
        compact = self.spelling.compact and _compact(node_class)
        yield f"return {compact or template % members}"


@cache
def writer_for(spelling: Spelling, inferred_types: bool) -> Writer:
    return Writer(spelling, inferred_types)


def _written(annotation: Any, item: str) -> str:
    if annotation in _SPECIALLY_WRITTEN:
        return _SPECIALLY_WRITTEN[annotation].replace("$", item)
    match container_of(annotation):
        case "optional", inner:
            return _written(inner, item)
        case "list", inner:
            return f"[{_written(inner, 'item')} for item in {item}]"
        case "map", inner:
            return f"{{name(key): {_written(inner, 'entry')} for key, entry in {item}.items()}}"
    return f"derived[type({item})]({item})"


def _compact(node_class: type[Node]) -> str | None:
    """The shorthand for a node that has no attributes, if there is one."""
    members = [_written(member.type, f"_{member.name}") for member in members_of(node_class)]
    if node_class is t.Variable:
        return members[0]
    if node_class is t.Reference:
        return f"{{'Reference': [{members[0]}, *{members[1]}]}} if _args else {members[0]}"
    return f"{{{node_class.__name__!r}: {members[0]}}}" if node_class in HOLD_THEIR_MEMBER else None
