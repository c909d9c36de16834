"""From a name to its declaration, and to its uses."""

from collections.abc import Iterator

from morphfs.browsing.messages import Place, Unit
from morphfs.browsing.page import Page
from morphfs.browsing.site import Site
from morphfs.formats.elm.record import Mark, ModuleName
from morphfs.ir.definitions import is_record_alias
from morphfs.ir.distribution import Key
from morphfs.queries.graph import Symbol


def definition(site: Site, page: Page, mark: Mark, unit: Unit) -> list[Place]:
    if symbol := site.symbol_at(page, mark):
        key = site.key_of(symbol)
        return [place_of(*declaration_of(site, key, symbol), unit)] if key else []
    home = site.page_of_module(mark.meaning) if isinstance(mark.meaning, ModuleName) else page
    if not home:
        return []
    return [
        place_of(home, m, unit) for m in home.marks if m.declares and m.meaning == mark.meaning
    ][:1]


def references(
    site: Site, page: Page, mark: Mark, unit: Unit, *, declarations: bool
) -> list[Place]:
    """A record alias and its constructor are one name. Any other constructor has its own."""
    meanings, pages = {mark.meaning}, {page.path: page}
    symbol = site.symbol_at(page, mark)
    if symbol:
        key = site.key_of(symbol)
        if key and is_record_alias(site.view.definition(key)):
            symbol = symbol._replace(namespace="type")
            meanings = {("type", symbol.fqname), ("constructor", symbol.fqname)}
        users = [site.graph.keys[user] for user in site.graph.used_by(symbol)]
        pages = {p.path: p for p in map(site.page_of, [*filter(None, [key]), *users])}
    elif isinstance(mark.meaning, ModuleName):
        pages |= {p.path: p for p in map(site.page_of, _users_of_module(site, mark.meaning))}
    return sorted(
        place_of(there, found, unit)
        for there in pages.values()
        for found in there.marks
        if found.meaning in meanings and (declarations or not found.declares)
    )


def declaration_of(site: Site, key: Key, symbol: Symbol) -> tuple[Page, Mark]:
    """A record's constructor has none of its own, and a broken file may have none at all."""
    page = site.page_of(key)
    declared = {mark.meaning: mark for mark in reversed([*page.marks_of(key)]) if mark.declares}
    own = key.sort, key.fqname
    return page, declared.get(symbol[:2]) or declared.get(own) or Mark(0, 0, own, declares=True)


def place_of(page: Page, mark: Mark, unit: Unit) -> Place:
    return Place(page.path, page.span(mark.start, mark.end, unit))


def _users_of_module(site: Site, module: ModuleName) -> Iterator[Key]:
    graph = site.graph
    for mention in graph.mentions():
        if mention[1][:2] == module:
            yield from (graph.keys[user] for user in graph.mentioning(*mention))
