"""The real types of one side's definitions, and which of them its users see."""

from collections.abc import Iterator
from functools import cache

from morphfs.ir import definitions as d
from morphfs.ir.distribution import Key
from morphfs.ir.names import FQName
from morphfs.ir.node import Node
from morphfs.ir.references import references_in
from morphfs.queries.graph import Symbol, reach
from morphfs.review import interfaces
from morphfs.review.shapes import Shapes, numbered
from morphfs.review.sides import Side
from morphfs.review.terms import Term


class Typed:
    def __init__(self, side: Side) -> None:
        self._side = side
        self.shapes = Shapes(self._type_named)
        self._shown_by = cache(self._types_shown_by)

    def type_of(self, value: Key) -> Term:
        return numbered(interfaces.declared_type_of_value(self._node(value), self.shapes))

    def interface(self, type_: Key) -> interfaces.TypeInterface:
        node = self._node(type_)
        assert isinstance(node, d.TypeDefinition | d.TypeSpecification)
        return interfaces.interface_of_type(node, self.shapes)

    def exposing(self, type_: Key) -> Iterator[Key]:
        """The public definitions whose interface shows the type, at any depth."""
        graph, symbol = self._side.graph, Symbol.of(type_)
        for user in reach([symbol], graph.used_by):
            if self._side.is_public(graph.keys[user]) and symbol in reach([user], self._shown_by):
                yield graph.keys[user]

    def _types_shown_by(self, symbol: Symbol) -> list[Symbol]:
        graph = self._side.graph
        if symbol not in graph.keys or graph.undecodable([symbol]):
            return []
        shown = interfaces.declared_types(self._node(graph.keys[symbol]))
        return [graph.meaning(*named, symbol) for item in shown for named in references_in(item)]

    def _node(self, key: Key) -> Node:
        content = self._side.definition(key)
        assert isinstance(content, d.Definition)
        return content.node

    def _type_named(self, fqname: FQName) -> d.Definition | d.Undecodable | None:
        key = self._side.graph.keys.get(self._side.graph.meaning("type", fqname))
        return self._side.definition(key) if key else None
