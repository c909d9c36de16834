"""`morphfs install-system`."""

from argparse import Namespace

import shtab

from morphfs.cli.arguments import Parser
from morphfs.cli.commands import SUMMARIES
from morphfs.cli.output import say
from morphfs.cli.parser import parser_for
from morphfs.system import install


def add_arguments(parser: Parser) -> None:
    parser.add_argument("--destdir", default="/", metavar="DIR", help="install below DIR")
    parser.add_argument("--remove", action="store_true", help="remove them again")


def run(arguments: Namespace) -> int:
    if arguments.remove:
        for path in install.remove(arguments.destdir):
            say(f"removed {path}")
    else:
        completion = shtab.complete(parser_for(SUMMARIES), "bash")
        for path in install.install(arguments.destdir, completion):
            say(f"installed {path}")
        say("a line for /etc/fstab that waits for the disks which this installation needs:")
        say(install.fstab_line())
    return 0
