"""`morphfs lsp`."""

from argparse import Namespace

from morphfs.cli.arguments import Parser
from morphfs.options import Stage


def add_arguments(parser: Parser) -> None:
    parser.add_options(Stage.READ)
    parser.add_argument(
        "--stdio", action="store_true", help="ignored, since it always uses stdin and stdout"
    )


def run(arguments: Namespace) -> int:
    from morphfs.lsp.server import serve  # pygls is too slow to import for --help

    serve(arguments.options)
    return 0
