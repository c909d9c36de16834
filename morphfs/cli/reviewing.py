"""The commands show and diff."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator

from morphfs.cli.arguments import Commands
from morphfs.cli.output import Complaints, say, say_json
from morphfs.containers.origin import STDIN
from morphfs.errors import MorphfsError, printable
from morphfs.ir.distribution import Key, Module, Package
from morphfs.queries.elm_text import ElmText
from morphfs.queries.graph import Graph
from morphfs.queries.naming import part_named
from morphfs.queries.view import View
from morphfs.review.comparison import BUMPS, Comparison, Finding
from morphfs.review.hunks import hunks_of
from morphfs.review.landmarks import package_with_landmarks
from morphfs.sources.opening import open_source

_BOLD, _RED, _GREEN, _CYAN = 1, 31, 32, 36
_COLOURS_OF_LINES = {"-": _RED, "+": _GREEN, "@": _CYAN}


def show(arguments: Namespace) -> int:
    """Exits 0 in spite of an undecodable definition: git would show nothing otherwise."""
    elm = ElmText(view := _view_of(arguments.source, arguments, Complaints()))
    graph = Graph.of(view)
    parts = [part_named(name, view.distribution.meta, graph) for name in arguments.names]
    texts = ("\n\n" * bool(index) + _text_of(elm, part) for index, part in enumerate(parts))
    for text in texts if parts else package_with_landmarks(elm):
        sys.stdout.buffer.write(text.encode())
    return 0


def diff(arguments: Namespace) -> int:
    if arguments.old == arguments.new == STDIN:
        raise MorphfsError("only one side can be standard input; use <(COMMAND) for the other")
    old, new = (
        _view_of(source, arguments, Complaints(source)) for source in (arguments.old, arguments.new)
    )
    comparison = Comparison(old, new)
    bump, changes = comparison.summary()
    if arguments.json:
        say_json({"bump": bump, "changes": [change._asdict() for change in changes]})
    else:
        sides = None if arguments.stat else (ElmText(old), ElmText(new))
        for colour, line in _report(comparison.findings, sides):
            _say_in(colour, line)
        _say_in(_BOLD, f"bump: {bump}")
    return int(BUMPS.index(bump) > BUMPS.index(arguments.allow))


def _view_of(source: str, arguments: Namespace, report: Complaints) -> View:
    distribution = open_source(source, arguments.options).distribution
    for problem in distribution.meta.problems:
        report(problem)
    return View(distribution, report)


def _text_of(elm: ElmText, part: Key | tuple[Package, Module]) -> str:
    return f"{elm.declaration(part)}\n" if isinstance(part, Key) else elm.module(*part)


def _report(
    findings: list[Finding], sides: tuple[ElmText, ElmText] | None
) -> Iterator[tuple[int, str]]:
    for finding in findings:
        sort, name, happening, bump, _ = finding.change
        yield _BOLD, f"{happening} {sort} {name} ({bump})"
        if sides:
            hunks = hunks_of(finding, *sides)
            yield from ((_COLOURS_OF_LINES.get(line[0], 0), line) for line in hunks)
            yield 0, ""
    if reached := sorted({name for finding in findings for name in finding.change.affects}):
        yield _BOLD, "public definitions that this reaches:"
        yield from ((0, f"  {name}") for name in reached)


def _say_in(colour: int, line: str) -> None:
    if colour and sys.stdout.isatty() and not os.environ.get("NO_COLOR"):
        print(f"\x1b[{colour}m{printable(line)}\x1b[m")
    else:
        say(line)


COMMANDS: Commands = {"show": show, "diff": diff}
