"""Patterns as Elm. A pattern never breaks over lines."""

from enum import IntEnum

from morphfs.formats.elm.imports import Imports
from morphfs.formats.elm.placeholders import foreign_literal, literal_text
from morphfs.formats.elm.pretty import Doc, concat, join
from morphfs.formats.elm.scope import Scope
from morphfs.ir import patterns as p
from morphfs.ir.signatures import inferred_type


class Binding(IntEnum):
    """How tightly a pattern holds together."""

    ALIAS = 0
    CONS = 1
    CONSTRUCTOR = 2
    ATOM = 3


class PatternPrinter:
    def __init__(self, imports: Imports, scope: Scope) -> None:
        self._imports, self._scope = imports, scope

    def pattern(self, node: p.Pattern, at_least: Binding = Binding.ALIAS) -> Doc:
        doc, binding = self._print(node)
        return doc if binding >= at_least else concat("(", doc, ")")

    def _print(self, node: p.Pattern) -> tuple[Doc, Binding]:
        match node:
            case p.AsPattern(p.WildcardPattern(), name):
                return self._scope.declare(name, inferred_type(node)), Binding.ATOM
            case p.AsPattern(inner, name):
                aliased = self.pattern(inner, Binding.ATOM)
                return concat(
                    aliased, " as ", self._scope.declare(name, inferred_type(node))
                ), Binding.ALIAS
            case p.TuplePattern(patterns) if patterns:
                return self._listed("( ", list(patterns), " )"), Binding.ATOM
            case p.ConstructorPattern(fqname, patterns):
                arguments = [self.pattern(item, Binding.ATOM) for item in patterns]
                doc = join(" ", [self._imports.refer("constructor", fqname, node), *arguments])
                return doc, Binding.CONSTRUCTOR if patterns else Binding.ATOM
            case p.HeadTailPattern():
                return self._list(node)
            case p.LiteralPattern(constant):
                text = literal_text(constant)
                is_atom = text and not text.startswith("-")
                return text or foreign_literal(
                    constant, "Placeholder"
                ), Binding.ATOM if is_atom else Binding.CONS
            case p.WildcardPattern():
                return "_", Binding.ATOM
            case p.EmptyListPattern():
                return "[]", Binding.ATOM
        return "()", Binding.ATOM

    def _list(self, node: p.Pattern) -> tuple[Doc, Binding]:
        items = []
        while isinstance(node, p.HeadTailPattern):
            items.append(node.head)
            node = node.tail
        if isinstance(node, p.EmptyListPattern):
            return self._listed("[ ", items, " ]"), Binding.ATOM
        parts = [self.pattern(item, Binding.ATOM) for item in [*items, node]]
        return join(" :: ", parts), Binding.CONS

    def _listed(self, opening: str, items: list[p.Pattern], closing: str) -> Doc:
        return concat(opening, join(", ", [self.pattern(item) for item in items]), closing)
