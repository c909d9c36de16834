"""The command export."""

import sys
from argparse import Namespace

from morphfs.cli.arguments import Commands
from morphfs.cli.output import complain, describe
from morphfs.exporting.writing import export as export_distribution
from morphfs.progress import on_terminal
from morphfs.sources.opening import check_apart, open_source


def export(arguments: Namespace) -> int:
    check_apart(arguments.source, arguments.dest)
    distribution = open_source(arguments.source, arguments.options).distribution
    problems = export_distribution(
        distribution, arguments.dest, arguments.options, force=arguments.force, progress=on_terminal
    )
    for problem in problems:
        complain(describe(problem))
    is_unchosen = arguments.dest.lower().endswith(".json") and not arguments.options.format
    if is_unchosen and sys.stderr.isatty():
        complain("this is format 4; morphir-elm and its code generators need -o format=3")
    return int(any(problem.severity == "error" for problem in problems))


COMMANDS: Commands = {"export": export}
