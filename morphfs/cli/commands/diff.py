"""`morphfs diff`."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator

from morphfs.cli.arguments import SOURCE, Parser
from morphfs.cli.output import Complaints, say, say_json
from morphfs.cli.viewing import view_of
from morphfs.containers.origin import STDIN
from morphfs.errors import MorphfsError, printable
from morphfs.options import Stage
from morphfs.queries.elm_text import ElmText
from morphfs.review.comparison import BUMPS, Comparison, Finding
from morphfs.review.hunks import hunks_of

_BOLD, _RED, _GREEN, _CYAN = 1, 31, 32, 36
_COLOURS_OF_LINES = {"-": _RED, "+": _GREEN, "@": _CYAN}


def add_arguments(parser: Parser) -> None:
    parser.add_options(Stage.READ)
    parser.add_path("old", SOURCE)
    parser.add_path("new", "likewise")
    parser.add_argument("--stat", action="store_true", help="leave out the text of each change")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--allow", choices=["patch", "minor"], default="none", help="exit 0 up to this bump"
    )
    parser.set_defaults(failure_status=2)  # as diff(1)


def run(arguments: Namespace) -> int:
    if arguments.old == arguments.new == STDIN:
        raise MorphfsError("only one side can be standard input; use <(COMMAND) for the other")
    old, new = (
        view_of(source, arguments, Complaints(source)) for source in (arguments.old, arguments.new)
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
