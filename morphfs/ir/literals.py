"""Literals. Each is written as its tag around the bare value."""

from morphfs.ir.node import Variant
from morphfs.plain import Json, Verbatim


class Constant(Variant, frozen=True):
    value: Json


class BoolLiteral(Constant, frozen=True):
    value: bool


class CharLiteral(Constant, frozen=True):
    value: str


class StringLiteral(Constant, frozen=True):
    value: str


class IntegerLiteral(Constant, frozen=True):
    value: int | Verbatim


class FloatLiteral(Constant, frozen=True):
    value: float


class DecimalLiteral(Constant, frozen=True):
    value: str


class DocumentLiteral(Constant, frozen=True):
    pass
