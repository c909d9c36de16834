"""The commands that lead from a name to others."""

from argparse import Namespace

from morphfs.cli.arguments import Commands
from morphfs.cli.locating import locate
from morphfs.cli.output import say


def path(arguments: Namespace) -> int:
    location = locate(arguments.name, arguments.mountpoint)
    say(f"{location.path}:{location.line}" if arguments.line else location.path)
    return 0


COMMANDS: Commands = {"path": path}
