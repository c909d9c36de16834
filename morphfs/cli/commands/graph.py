"""`morphfs graph`."""

from argparse import Namespace

from morphfs.cli.arguments import Parser
from morphfs.cli.asking import add_source, graph_of, status_for
from morphfs.cli.output import say
from morphfs.options import Stage
from morphfs.queries import dot


def add_arguments(parser: Parser) -> None:
    parser.add_options(Stage.READ)
    add_source(parser)


def run(arguments: Namespace) -> int:
    whole = graph_of(arguments)
    for line in dot.modules_as_dot(whole):
        say(line)
    return status_for(whole.undecodable(whole.keys))
