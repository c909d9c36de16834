"""A blob for morphir-elm and its code generators: all of the distribution, or a refusal."""

from collections.abc import Callable, Iterator
from functools import partial

from morphfs.errors import MorphfsError, Problem, first_of
from morphfs.formats.classic.writer import UNTYPED, Writer
from morphfs.ir.definitions import Definition, Undecodable
from morphfs.ir.distribution import Key
from morphfs.ir.node import Access
from morphfs.plain import Deferred, Json
from morphfs.queries.view import View, place_of
from morphfs.syntax import jsontext

_UNTYPED_SHOWN = 10
_ADVICE = "export the tree again from the compiler's blob, with -o inferred_types"


class Format3:
    def __init__(self, view: View, step: Callable[[], object]) -> None:
        self._view, self._step = view, step
        self._writer = Writer()
        self._misfits: list[Problem] = []
        self._untyped: list[Problem] = []

    def chunks(self) -> Iterator[bytes]:
        meta, writer = self._view.distribution.meta, self._writer
        document = writer.blob(meta, lambda key: Deferred(partial(self._written, key)))
        if meta.kind == "Application":
            writer.misfits["an Application"] = None
        for package in meta.packages:
            for module in package.modules:
                if module.annotations:
                    writer.losses[f"the annotations of module {module.path}"] = None
                if module.linked is not None:
                    writer.losses[f"the facts and contexts of module {module.path}"] = None
                if module.access == Access.PRIVATE and meta.role_in(package) == "spec":
                    writer.losses[f"the access of module {module.path}"] = None
        self._collect("the blob")
        yield from jsontext.stream(document, ending=b"")
        if self._misfits or self._untyped:
            raise self._refusal()

    def _written(self, key: Key, dumps: Callable[[Json], bytes]) -> bytes:
        writer, role = self._writer, self._view.distribution.meta.role_of(key)

        def write(content: Definition | Undecodable) -> bytes:
            if isinstance(content, Undecodable):
                writer.misfits[f"what cannot be decoded ({content.error})"] = None
                return b""
            if content.role != role:
                writer.misfits[f"a {content.role} where a {role} belongs"] = None
            return dumps(writer.definition(key.name, content))

        self._step()
        text = self._view.written(key, write)
        self._collect(place_of(self._view.distribution, key))
        return text

    def _collect(self, place: str) -> None:
        for what in self._writer.losses:
            self._view.report(Problem("warning", place, f"format 3 has no place for {what}"))
        for what in self._writer.misfits:
            problem = Problem("error", place, f"format 3 cannot hold {what}")
            (self._untyped if what == UNTYPED else self._misfits).append(problem)
        self._writer.losses.clear()
        self._writer.misfits.clear()

    def _refusal(self) -> MorphfsError:
        reasons = [first_of(self._misfits)] if self._misfits else []
        if self._untyped:
            count = f"{len(self._untyped)} of the definitions"
            reasons.append(f"format 3 needs a type on every expression, and {count} lack some")
            reasons.append(_ADVICE)
        problems = [*self._misfits, *self._untyped[:_UNTYPED_SHOWN]]
        return MorphfsError(f"nothing is written: {'; '.join(reasons)}", problems=problems)
