"""The command install-system."""

from argparse import Namespace

import shtab

from morphfs.cli.arguments import Commands, build_parser
from morphfs.cli.output import say
from morphfs.system import install


def install_system(arguments: Namespace) -> int:
    if arguments.remove:
        for path in install.remove(arguments.destdir):
            say(f"removed {path}")
    else:
        for path in install.install(arguments.destdir, shtab.complete(build_parser(), "bash")):
            say(f"installed {path}")
        say("a line for /etc/fstab that waits for the disks which this installation needs:")
        say(install.fstab_line())
    return 0


COMMANDS: Commands = {"install-system": install_system}
