"""A small pretty-printer: a group goes on one line if it fits, else all its own lines break."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

PAGE_WIDTH = 100
_TAB = 4
_NEVER_FITS = 10**12
# Past this margin no line would fit, and breaking every group would make the output quadratic.
_LAST_MARGIN = 80


class Break(NamedTuple):
    flat: str
    width: int


class Box(NamedTuple):
    style: Literal["plain", "group", "indent", "align"]
    parts: tuple["Doc", ...]
    width: int


Doc: TypeAlias = str | Break | Box

LINE = Break(" ", 1)
SOFT_LINE = Break("", 0)
NEW_LINE = Break("", _NEVER_FITS)


def _width(parts: Iterable[Doc]) -> int:
    return sum(len(part) if isinstance(part, str) else part.width for part in parts)


def concat(*parts: Doc) -> Doc:
    return Box("plain", parts, _width(parts))


def group(*parts: Doc) -> Doc:
    return Box("group", parts, _width(parts))


def indent(*parts: Doc) -> Doc:
    """Lines in `parts` start at the next tab stop."""
    return Box("indent", parts, _width(parts))


def align(*parts: Doc) -> Doc:
    """Lines in `parts` start in the column where `parts` starts."""
    return Box("align", parts, _width(parts))


def join(separator: Doc, items: Iterable[Doc]) -> Doc:
    return concat(*[part for item in items for part in (separator, item)][1:])


def parenthesized(inner: Doc) -> Doc:
    return group(align("(", align(inner), SOFT_LINE, ")"))


def bracketed(opening: str, items: Iterable[Doc], closing: str) -> Doc:
    """`[ a, b ]`, or one item a line with the commas in front."""
    if not (aligned := [align(item) for item in items]):
        return opening + closing
    return group(align(opening, " ", join(concat(SOFT_LINE, ", "), aligned), LINE, closing))


def extension(base: str, fields: Iterable[Doc]) -> Doc:
    """`{ base | a, b }`."""
    listed = join(concat(SOFT_LINE, ", "), map(align, fields))
    return group(align("{ ", base, indent(LINE, "| ", listed), LINE, "}"))


def hanging(head: Doc, rest: Iterable[Doc]) -> Doc:
    """`head a b`, or each of the rest indented on a line of its own."""
    return group(head, indent(*[part for item in rest for part in (LINE, item)]))


def render(doc: Doc) -> str:
    output: list[str] = []
    column = owed_margin = 0
    pending: list[tuple[Doc, int, bool]] = [(doc, 0, False)]
    while pending:
        item, margin, is_flat = pending.pop()
        if isinstance(item, Box):
            if item.style == "group" and not is_flat:
                is_hopeless = margin > _LAST_MARGIN and item.width < _NEVER_FITS
                is_flat = is_hopeless or column + item.width <= PAGE_WIDTH
            elif item.style == "indent":
                margin += _TAB - margin % _TAB
            elif item.style == "align":
                margin = column
            pending += [(part, margin, is_flat) for part in reversed(item.parts)]
        elif isinstance(item, Break) and not is_flat:
            output.append("\n")
            column = owed_margin = margin
        elif text := item if isinstance(item, str) else item.flat:
            output.append(" " * owed_margin + text)
            column, owed_margin = column + len(text), 0
    return "".join(output)
