"""How Morphir's SDK looks from Elm."""

import re
from typing import Literal, NamedTuple

from morphfs.ir.names import SDK, FQName
from morphfs.ir.references import Namespace


class Operator(NamedTuple):
    symbol: str
    precedence: int
    associates: Literal["left", "right", "neither"]


def _in(module: str, names: str) -> set[FQName]:
    return {FQName(SDK, module, name) for name in names.split()}


NEGATE = FQName(SDK, "basics", "negate")
OPERATORS = {
    FQName(SDK, "basics", "or"): Operator("||", 2, "right"),
    FQName(SDK, "basics", "and"): Operator("&&", 3, "right"),
    FQName(SDK, "basics", "equal"): Operator("==", 4, "neither"),
    FQName(SDK, "basics", "not-equal"): Operator("/=", 4, "neither"),
    FQName(SDK, "basics", "less-than"): Operator("<", 4, "neither"),
    FQName(SDK, "basics", "greater-than"): Operator(">", 4, "neither"),
    FQName(SDK, "basics", "less-than-or-equal"): Operator("<=", 4, "neither"),
    FQName(SDK, "basics", "greater-than-or-equal"): Operator(">=", 4, "neither"),
    FQName(SDK, "basics", "append"): Operator("++", 5, "right"),
    FQName(SDK, "list", "cons"): Operator("::", 5, "right"),
    FQName(SDK, "basics", "add"): Operator("+", 6, "left"),
    FQName(SDK, "basics", "subtract"): Operator("-", 6, "left"),
    FQName(SDK, "basics", "multiply"): Operator("*", 7, "left"),
    FQName(SDK, "basics", "divide"): Operator("/", 7, "left"),
    FQName(SDK, "basics", "integer-divide"): Operator("//", 7, "left"),
    FQName(SDK, "basics", "power"): Operator("^", 8, "right"),
    FQName(SDK, "basics", "compose-left"): Operator("<<", 9, "left"),
    FQName(SDK, "basics", "compose-right"): Operator(">>", 9, "right"),
}

# Modules that Elm knows by their last name. The rest are under Morphir.SDK.
IMPORTED_BY_DEFAULT = {"basics", "list", "maybe", "result", "string", "char", "tuple"}
CORE_MODULES = IMPORTED_BY_DEFAULT | {"dict", "set", "regex"}
MODULES = CORE_MODULES | {
    *("aggregate", "decimal", "instant", "int", "key", "local-date", "local-time", "number"),
    *("result-list", "rule", "stateful-app", "UUID", "validate"),
}
RESERVED_ALIASES = {name.title() for name in IMPORTED_BY_DEFAULT} | {
    "Debug",
    "Platform",
    "Cmd",
    "Sub",
}

EXPOSED_BY_DEFAULT: dict[Namespace, set[FQName]] = {
    "type": {
        *_in("basics", "int float bool order never"),
        *(FQName(SDK, name, name) for name in ("list", "maybe", "result", "string", "char")),
    },
    "constructor": {
        *_in("basics", "true false LT EQ GT"),
        *_in("maybe", "just nothing"),
        *_in("result", "ok err"),
    },
    "value": _in(
        "basics",
        "to-float round floor ceiling truncate max min compare not xor mod-by remainder-by negate"
        " abs clamp sqrt log-base e pi cos sin tan acos asin atan atan-2 degrees radians turns"
        " to-polar from-polar is-na-n is-infinite identity always never",
    ),
}

# A call of one of these with one argument is complete, and so can be a stage of a pipeline.
_TAKE_ONE_ARGUMENT = {
    *_in("list", "sum product length reverse concat maximum minimum head tail is-empty sort"),
    *_in("dict", "to-list from-list keys values size is-empty"),
    *_in("set", "to-list from-list size is-empty"),
    *_in("string", "to-upper to-lower trim length reverse concat words lines to-int to-float"),
}
_TREAT_ARGUMENTS_ALIKE = re.compile("range|repeat|append|union|intersect|diff|pair|map-[2-9]")
_HOLD_SCALARS = ("basics", "decimal", "number", "local-date", "local-time")


def is_pipeline_stage(function: FQName, argument_count: int) -> bool:
    """Whether people would pipe the last argument into this call."""
    if argument_count == 1:
        return function in _TAKE_ONE_ARGUMENT
    is_collection = function.package == SDK and function.module not in _HOLD_SCALARS
    return is_collection and not _TREAT_ARGUMENTS_ALIKE.fullmatch(function.name)
