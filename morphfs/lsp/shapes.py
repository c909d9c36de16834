"""Answers in the shapes that the protocol has."""

import os
import re
from pathlib import Path

from lsprotocol import types

from morphfs.browsing.messages import Hover, Item, Place, Span

_KINDS = {
    "type": types.SymbolKind.Struct,
    "constructor": types.SymbolKind.Constructor,
    "value": types.SymbolKind.Function,
}


def range_of(span: Span) -> types.Range:
    return types.Range(types.Position(*span[0]), types.Position(*span[1]))


def location(root: str, place: Place) -> types.Location:
    return types.Location(Path(os.path.join(root, place.path)).as_uri(), range_of(place.span))


def hover(found: Hover, *, as_markdown: bool) -> types.Hover:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", found.elm))])
    elm = f"{fence}elm\n{found.elm}\n{fence}" if as_markdown else found.elm
    kind = types.MarkupKind.Markdown if as_markdown else types.MarkupKind.PlainText
    content = types.MarkupContent(kind, "\n\n".join(filter(None, [elm, found.doc])))
    return types.Hover(content, range_of(found.span))


def document_symbol(item: Item) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        name=item.name,
        kind=_KINDS[item.kind],
        range=range_of(item.extent),
        selection_range=range_of(item.place.span),
        children=list(map(document_symbol, item.children)) or None,
    )


def symbol(root: str, item: Item) -> types.SymbolInformation:
    return types.SymbolInformation(
        name=item.name,
        kind=_KINDS[item.kind],
        location=location(root, item.place),
        container_name=item.module,
    )


def call_item(root: str, item: Item) -> types.CallHierarchyItem:
    return types.CallHierarchyItem(
        name=item.name,
        kind=_KINDS[item.kind],
        detail=item.module,
        uri=location(root, item.place).uri,
        range=range_of(item.extent),
        selection_range=range_of(item.place.span),
        data=item.handle,
    )
