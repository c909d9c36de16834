"""Local names. The IR lets one shadow another and Elm does not, so those get an underscore."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from morphfs.formats.elm.lexical import lower_name
from morphfs.formats.elm.record import Local, Marker
from morphfs.ir.types import Type


class Scope:
    def __init__(self, is_top_level: Callable[[str], bool], mark: Marker) -> None:
        self._is_top_level, self._mark = is_top_level, mark
        self._locals: dict[str, Local] = {}  # by identifier, while that is reserved
        self._bindings: dict[str, list[str]] = defaultdict(list)
        self.identifiers: set[str] = set()

    def use(self, name: str, type: Type | None) -> str:
        if not (bound := self._bindings[name]):
            return lower_name(name)
        return self._mark(bound[-1], self._locals[bound[-1]], False, type)

    def declare(self, name: str, type: Type | None) -> str:
        return self.declare_reserved(self._bindings[name][-1], type)

    def declare_reserved(self, identifier: str, type: Type | None = None) -> str:
        return self._mark(identifier, self._locals[identifier], True, type)

    def __contains__(self, name: str) -> bool:
        return bool(self._bindings[name])

    @contextmanager
    def reserving(self, names: Iterable[str]) -> Iterator[dict[str, str]]:
        """Choose identifiers that nothing inside the block may take."""
        chosen = {name: self._reserve(lower_name(name)) for name in dict.fromkeys(names)}
        yield chosen
        self.identifiers -= {*chosen.values()}

    @contextmanager
    def seeing(self, chosen: dict[str, str]) -> Iterator[None]:
        for name, identifier in chosen.items():
            self._bindings[name].append(identifier)
        yield
        for name in chosen:
            self._bindings[name].pop()

    @contextmanager
    def binding(self, names: Iterable[str]) -> Iterator[None]:
        with self.reserving(names) as chosen, self.seeing(chosen):
            yield

    def _reserve(self, wanted: str) -> str:
        identifier = wanted
        while identifier in self.identifiers or self._is_top_level(identifier):
            is_tiresome = identifier == f"{wanted}__"
            identifier = f"{wanted}_{len(self.identifiers)}" if is_tiresome else f"{identifier}_"
        self.identifiers.add(identifier)
        self._locals[identifier] = Local()
        return identifier
