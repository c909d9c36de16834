"""What a daemon tells of its model besides the files. Elm text holds no IR, so others must ask."""

from collections.abc import Container
from functools import lru_cache
from typing import TYPE_CHECKING

import msgspec

from morphfs.errors import explained
from morphfs.ir.distribution import Key, ModuleKey
from morphfs.layouts.tree import Tree
from morphfs.once import Once
from morphfs.options import Options
from morphfs.queries.graph import Entry, Graph
from morphfs.queries.view import View

if TYPE_CHECKING:
    from morphfs.browsing.site import Site

_ANSWERS_KEPT = 4  # each is fetched in pages


class Answers:
    def __init__(self, tree: Tree, view: View, options: Options) -> None:
        self._tree, self._view, self._options = tree, view, options
        self._known: dict[Key, Entry] = {}
        self._graph = Once(self._new_graph)
        self._site = Once(self._new_site)
        self.packed_graph = Once(lambda: self._graph().packed())
        self.for_editor = lru_cache(maxsize=_ANSWERS_KEPT)(self._for_editor)

    def take_over(self, earlier: "Answers", modules: Container[ModuleKey]) -> None:
        """What it has decoded of these modules, which are the same here."""
        known = earlier._known.copy()
        self._known |= {k: e for k, e in known.items() if k.module_key in modules}

    def _new_graph(self) -> Graph:
        graph = Graph.of(self._view)
        graph.known = self._known
        return graph

    def _for_editor(self, path: str, question: bytes) -> bytes:
        from morphfs.browsing import features, messages  # only now, for a quicker start

        try:
            answer = features.answer(self._site(), path, messages.unpacked(question))
        except Exception as error:
            answer = messages.Answer(path, error=explained(error))
        return msgspec.msgpack.encode(answer)

    def _new_site(self) -> "Site":
        from morphfs.browsing.site import Site

        return Site(self._tree, self._view, self._graph(), self._options)
