"""A small pretty-printer: a group goes on one line if it fits, else all its own lines break."""

from collections.abc import Callable, Iterable
from typing import Literal, TypeAlias

from msgspec import Struct

from morphfs.formats.elm.record import Mark, Record, Word, shifted

PAGE_WIDTH = 100
_TAB = 4
# Past this margin no line would fit, and breaking every group would make the output quadratic.
_LAST_MARGIN = 80
# These stand in for a flat text that could fit on no line, so that none grows with its document.
_TOO_WIDE = "." * (PAGE_WIDTH + 1)
_NEVER_FLAT = "\n" * (PAGE_WIDTH + 1)

Style: TypeAlias = Literal["plain", "group", "indent", "align", "break"]


class Box(Struct, frozen=True):
    style: Style
    parts: tuple["Doc", ...]
    flat: str  # its text on one line


Doc: TypeAlias = str | Box

LINE = Box("break", (), " ")
SOFT_LINE = Box("break", (), "")
NEW_LINE = Box("break", (), _NEVER_FLAT)


def _box(style: Style, parts: tuple[Doc, ...]) -> Box:
    flat = ""
    for part in parts:
        flat += part if isinstance(part, str) else part.flat
    if len(flat) > PAGE_WIDTH:
        flat = _NEVER_FLAT if "\n" in flat else _TOO_WIDE
    return Box(style, parts, flat)


def concat(*parts: Doc) -> Doc:
    return _box("plain", parts)


def group(*parts: Doc) -> Doc:
    return _box("group", parts)


def indent(*parts: Doc) -> Doc:
    """Lines in `parts` start at the next tab stop."""
    return _box("indent", parts)


def align(*parts: Doc) -> Doc:
    """Lines in `parts` start in the column where `parts` starts."""
    return _box("align", parts)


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
    lines: list[Doc] = []
    for item in rest:
        lines += (LINE, item)
    return _box("group", (head, _box("indent", tuple(lines))))


def render(doc: Doc, on_part: Callable[[Doc, int], None] | None = None) -> str:
    """`on_part` hears of each part that goes on one line, and of where in the text it starts."""
    output: list[str] = []
    length = 0
    column = owed_margin = 0
    pending = [(iter((doc,)), 0, False)]
    while pending:
        parts, margin, is_flat = pending[-1]
        for part in parts:
            if isinstance(part, str):
                text = part
            elif part.style == "break" and not is_flat:
                output.append("\n")
                length += 1
                column = owed_margin = margin
                continue
            elif len(text := part.flat) > PAGE_WIDTH or not (
                is_flat or (part.style == "group" and column + len(text) <= PAGE_WIDTH)
            ):
                if part.style == "indent":
                    margin += _TAB - margin % _TAB
                elif part.style == "align":
                    margin = column
                elif part.style == "group" and margin > _LAST_MARGIN:
                    is_flat = text is not _NEVER_FLAT
                pending.append((iter(part.parts), margin, is_flat))
                break
            if text:
                output.append(" " * owed_margin + text)
                if on_part:
                    on_part(part, length + owed_margin)
                    length += owed_margin + len(text)
                column, owed_margin = column + len(text), 0
        else:
            pending.pop()
    return "".join(output)


def recorded(doc: Doc) -> Record:
    marks: list[Mark] = []

    def collect(part: Doc, offset: int) -> None:
        if isinstance(part, Word):
            marks.append(shifted(part.mark, offset))
        for inner in () if isinstance(part, str) else part.parts:
            collect(inner, offset)
            offset += len(inner if isinstance(inner, str) else inner.flat)

    return Record(render(doc, collect), marks, {})
