"""`morphfs lsp`."""

from argparse import Namespace

from morphfs.cli.arguments import Parser


def add_arguments(parser: Parser) -> None:
    parser.add_argument("--stdio", action="store_true", help="accepted: there is no other way")


def run(arguments: Namespace) -> int:
    from morphfs.lsp.server import serve  # pygls is too slow to import for a completion script

    serve()
    return 0
