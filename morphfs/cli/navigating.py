"""The commands that lead from a name to others."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial

from morphfs.cli.arguments import Commands
from morphfs.cli.locating import locate
from morphfs.cli.output import complain, counted, describe, say, say_json
from morphfs.formats.v4.spelling import DIST
from morphfs.queries import dot, usage
from morphfs.queries.graph import Graph, Symbol
from morphfs.queries.view import View
from morphfs.sources.opening import open_source
from morphfs.system import mounts

_NAMES_SHOWN = 3


def path(arguments: Namespace) -> int:
    location = locate(arguments.name, arguments.tree)
    say(str(location) if arguments.line else location.path)
    return 0


def answer(ask: Callable[[Graph, str, bool], usage.Answer], arguments: Namespace) -> int:
    whole = _graph_of(arguments)
    found = ask(whole, arguments.name, arguments.all)
    if not found.edges and whole.meaning(*found.subject[:2]) not in whole.keys:
        complain(f"nothing here uses {arguments.name}, and whether the SDK has it is not known")
    if arguments.json:
        say_json([use._asdict() for use in found.uses()])
    else:
        plain = (f"{use.sort} {use.name}" for use in found.uses())
        for line in dot.answer_as_dot(found) if arguments.dot else plain:
            say(line)
    return _status(found.unknown)


def graph(arguments: Namespace) -> int:
    whole = _graph_of(arguments)
    for line in dot.modules_as_dot(whole):
        say(line)
    return _status(whole.undecodable(whole.keys))


def _graph_of(arguments: Namespace) -> Graph:
    """A daemon is asked for its own: it may have the graph already, and Elm text has none."""
    mount = mounts.mount_at(arguments.source)
    if mount and (packed := mounts.graph_of(mount)):
        return Graph.unpacked(packed)
    distribution = open_source(arguments.source, arguments.options).distribution
    for problem in distribution.meta.problems:
        complain(describe(problem))
    return Graph.of(View(distribution))


def _status(unknown: list[Symbol]) -> int:
    if unknown:
        names = ", ".join(DIST.fqname(symbol.fqname) for symbol in unknown[:_NAMES_SHOWN])
        more = ", ..." * (len(unknown) > _NAMES_SHOWN)
        count = counted(len(unknown), "definition")
        complain(f"this answer is incomplete: {count} cannot be decoded ({names}{more})")
    return int(bool(unknown))


COMMANDS: Commands = {
    "path": path,
    "uses": partial(answer, usage.uses),
    "used-by": partial(answer, usage.used_by),
    "graph": graph,
}
