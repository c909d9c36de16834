"""The `morphfs` command."""

import gc
from argparse import Namespace
from collections.abc import Callable

from morphfs.cli.arguments import Parser, build_parser
from morphfs.cli.exiting import exit_status_of
from morphfs.cli.nearest import nearest_tree
from morphfs.cli.output import complain
from morphfs.errors import MorphfsError
from morphfs.options import parse_options
from morphfs.system.mounts import check_responds, status_of

_PATHS_TO_USE = {"source", "dest", "tree", "old", "new"}


def main() -> int:
    gc.set_threshold(100_000)  # an index is many objects and no cycles
    arguments = build_parser().parse_args()

    def run() -> int:
        if "options" in arguments:
            try:
                arguments.options = parse_options(",".join(arguments.options), arguments.stage)
            except MorphfsError as error:
                complain(error)
                return Parser.usage_status
        for name in vars(arguments).keys() & _PATHS_TO_USE:
            if getattr(arguments, name) is None:
                setattr(arguments, name, nearest_tree())
            mount = check_responds(path := getattr(arguments, name))
            is_read = name != "dest" and arguments.command != "reload"
            if mount and is_read and (status := status_of(mount))["state"] == "stale":
                complain(f"warning: the mount of {path} is stale: {status['error']}")
        return _command(arguments.command)(arguments)

    return exit_status_of(run, on_failure=2 if arguments.command == "diff" else 1)  # as diff(1)


def _command(name: str) -> Callable[[Namespace], int]:
    """Imported on demand, because start-up is much of what a short command costs."""
    match name:
        case "mount" | "unmount" | "reload" | "status":
            from morphfs.cli.mounting import COMMANDS
        case "check" | "info":
            from morphfs.cli.reporting import COMMANDS
        case "show" | "diff":
            from morphfs.cli.reviewing import COMMANDS
        case "export":
            from morphfs.cli.exporting import COMMANDS
        case "install-system":
            from morphfs.cli.installing import COMMANDS
        case _:
            from morphfs.cli.navigating import COMMANDS
    return COMMANDS[name]
