"""Answer a shell's Tab key. argcomplete finds the argument; this knows what may stand there."""

import os
import re
from argparse import Action, Namespace
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import argcomplete
from argcomplete.completers import BaseCompleter, FilesCompleter

from morphfs.cli.asking import graph_of
from morphfs.cli.nearest import nearest_tree
from morphfs.cli.parser import parser_for
from morphfs.errors import MorphfsError
from morphfs.formats.elm.lexical import lower_name, module_name
from morphfs.formats.v4.spelling import DIST
from morphfs.options import OPTIONS, Stage, parse_options
from morphfs.queries.candidates import Candidates, defined_in
from morphfs.queries.graph import Graph
from morphfs.system.mounts import status_around

# zsh passes the whole line, and argcomplete takes a # within a word for a comment.
_EARLIER_COMMANDS = re.compile(r"^.*(?:[;&|(\n]|sudo)\s*(?=[\w./~-]*morphfs\s)", re.DOTALL)
_BARE_HASH = re.compile(r"([ =][\w/:-]+)#")

_files = FilesCompleter()


def complete() -> None:
    """It ends the process."""
    line, point = os.environ["COMP_LINE"], int(os.environ["COMP_POINT"])
    before = _EARLIER_COMMANDS.sub("", line[:point])
    before = _BARE_HASH.sub(r"\1\\#", before)
    os.environ.update(COMP_LINE=before + line[point:], COMP_POINT=str(len(before)))
    parser = parser_for(before.split())
    argcomplete.autocomplete(parser, always_complete_options=False, default_completer=_Completer())


class _Completer(BaseCompleter):
    def __call__(
        self, *, prefix: str, action: Action, parsed_args: Namespace, **_: Any
    ) -> Iterable[str]:
        with suppress(MorphfsError, OSError):
            if action.dest == "options":
                return _options(prefix, parsed_args)
            if action.metavar == "NAME":
                return list(_names(prefix, parsed_args, or_modules=action.dest == "names"))
            return [] if action.metavar == "N" else _files(prefix)
        return []


def _options(word: str, arguments: Namespace) -> dict[str, str]:
    """Each with its help, which zsh shows. Only the last of a list is completed."""
    earlier, comma, last = word.rpartition(",")
    name, equals, value = last.partition("=")
    offered = {name: option for name, option in OPTIONS.items() if option.stage <= arguments.stage}
    if not equals:
        return {
            f"{earlier}{comma}{name}{'=' * bool(option.parse)}": option.help
            for name, option in offered.items()
        }
    values: Iterable[str] = offered[name].choices if name in offered else ()
    if name == "only" and name in offered:
        values = _names(value, arguments, or_modules=True)
    elif name in offered and offered[name].placeholder in ("DIR", "FILE"):
        values = _files(value)
    return dict.fromkeys((f"{earlier}{comma}{name}={value}" for value in values), "")


def _names(prefix: str, arguments: Namespace, *, or_modules: bool) -> Iterator[str]:
    """In each spelling that a NAME may have; but with nothing typed yet, only in full."""
    graph = _graph_for(arguments)
    if prefix.startswith(".") and arguments.command == "used-by":
        graph.decode()
        fields = {name for entry in graph.known.values() for name in entry.fields or ()}
        yield from sorted(f".{lower_name(name)}" for name in fields)
        return
    for module in graph.modules if or_modules else ():
        yield from _tails(module_name(*module), prefix)
    candidates = Candidates(graph)
    for symbol in defined_in(graph):
        yield from _tails((candidate := candidates.of(symbol)).dotted, prefix)
        if prefix:
            yield from (candidate.printed, DIST.fqname(symbol.fqname))


def _tails(dotted: str, prefix: str) -> Iterator[str]:
    starts = (found.start() for found in re.finditer(r"^|(?<=\.)", dotted)) if prefix else [0]
    return (dotted[start:] for start in starts if dotted.startswith(prefix, start))


def _graph_for(arguments: Namespace) -> Graph:
    """Of the source before the cursor, or after it, or else of the nearest tree or this project."""
    after_cursor = os.environ["COMP_LINE"][int(os.environ["COMP_POINT"]) :].split()
    typed = [getattr(arguments, "source", None) or "", *after_cursor]
    options = parse_options(",".join(getattr(arguments, "options", [])), Stage.MOUNT, sloppy=True)
    for source in map(os.path.expanduser, [*typed, nearest_tree(), "."]):
        status_around(source)
        if os.path.isfile(source) or os.path.isdir(source):  # a pipe would be used up
            return graph_of(Namespace(source=source, options=options))
    raise MorphfsError("there is no source")
