"""Patterns."""

from morphfs.ir.literals import Constant
from morphfs.ir.names import FQName, Name
from morphfs.ir.node import walk
from morphfs.ir.types import Expression


class Pattern(Expression, frozen=True):
    pass


class WildcardPattern(Pattern, frozen=True):
    pass


class UnitPattern(Pattern, frozen=True):
    pass


class EmptyListPattern(Pattern, frozen=True):
    pass


class AsPattern(Pattern, frozen=True):
    pattern: Pattern
    name: Name


class TuplePattern(Pattern, frozen=True):
    patterns: tuple[Pattern, ...]


class ConstructorPattern(Pattern, frozen=True):
    fqname: FQName
    patterns: tuple[Pattern, ...]


class HeadTailPattern(Pattern, frozen=True):
    head: Pattern
    tail: Pattern


class LiteralPattern(Pattern, frozen=True):
    literal: Constant


def names_in(*patterns: Pattern) -> list[Name]:
    return [node.name for root in patterns for node in walk(root) if isinstance(node, AsPattern)]
