"""The value of each kind of literal, which all JSON formats spell alike."""

import math
import re
from decimal import Decimal

from morphfs.errors import DecodeError, at
from morphfs.formats.reading import Read, expected, read_string
from morphfs.ir import literals
from morphfs.ir.node import variants_of
from morphfs.plain import Json, Verbatim

_WHOLE = re.compile("-?[0-9]+")
_DECIMAL = re.compile(r"[+-]?([0-9]++(\.[0-9]*+)?|\.[0-9]++)([eE][+-]?[0-9]++)?")


def read_constant(tag: str, json: Json) -> literals.Constant:
    if tag not in _TAGS:
        raise DecodeError(f"unknown literal {tag[:80]!r}")
    kind = _TAGS[tag]
    return kind(at(tag, _VALUES[kind], json))


def is_whole_number(json: Json) -> bool:
    return type(json) is int or (isinstance(json, Verbatim) and bool(_WHOLE.fullmatch(json.text)))


def _bool(json: Json) -> bool:
    if not isinstance(json, bool):
        raise expected("true or false", json)
    return json


def _char(json: Json) -> str:
    if len(text := read_string(json)) != 1:
        raise expected("one character", json)
    return text


def _integer(json: Json) -> Json:
    if is_whole_number(json):
        return 0 if json == Verbatim("-0") else json
    # JavaScript writes a large whole number as 1e+21.
    if isinstance(json, float | Verbatim) and abs(rounded := _float(json)) >= 1:
        number = Decimal(json.text if isinstance(json, Verbatim) else repr(rounded))
        if number == number.to_integral_value():
            return int(number)
    raise expected("a whole number", json)


def _float(json: Json) -> float:
    if type(json) in (int, float, Verbatim):
        number = float(json.text if isinstance(json, Verbatim) else repr(json))
        if math.isfinite(number):
            return number
    raise expected("a finite number", json)


def _decimal(json: Json) -> str:
    if not _DECIMAL.fullmatch(text := read_string(json)):
        raise expected("a decimal", json)
    return text


_VALUES: dict[type[literals.Constant], Read] = {
    literals.BoolLiteral: _bool,
    literals.CharLiteral: _char,
    literals.StringLiteral: read_string,
    literals.IntegerLiteral: _integer,
    literals.FloatLiteral: _float,
    literals.DecimalLiteral: _decimal,
    literals.DocumentLiteral: lambda json: json,
}
_TAGS = variants_of(literals.Constant) | {
    "WholeNumberLiteral": literals.IntegerLiteral,
    "IntLiteral": literals.IntegerLiteral,
}
