"""`morphfs completion`."""

from argparse import Namespace

import argcomplete

from morphfs.cli.arguments import Parser
from morphfs.system.install import COMPLETIONS


def add_arguments(parser: Parser) -> None:
    parser.add_argument("shell", choices=COMPLETIONS, help="the shell that will read it")


def run(arguments: Namespace) -> int:
    print(script_for(arguments.shell), end="")
    return 0


def script_for(shell: str) -> str:
    """It only calls morphfs back, so it stays right after an upgrade."""
    return argcomplete.shellcode(["morphfs"], use_defaults=False, shell=shell)
