"""`morphfs reload`."""

from argparse import Namespace

from morphfs.cli.arguments import Parser
from morphfs.system import mounts
from morphfs.system.client import Client


def add_arguments(parser: Parser) -> None:
    parser.add_tree()


def run(arguments: Namespace) -> int:
    Client(mounts.mount_around(arguments.tree) or mounts.find_mount(arguments.tree)).reload()
    return 0
