"""The `morphfs` command."""

import gc
from importlib import import_module

from morphfs.cli.arguments import build_parser
from morphfs.cli.running import exit_status_of
from morphfs.options import parse_options
from morphfs.system.mounts import check_responds

# Imported on demand, because start-up is much of what a short command costs.
_MODULES = {
    **dict.fromkeys(("mount", "unmount", "reload", "status"), "mounting"),
    **dict.fromkeys(("export", "check", "info", "path"), "offline"),
    "install-system": "installing",
}
_PATHS_TO_READ = {"path": ("mountpoint",)}


def main() -> int:
    gc.set_threshold(100_000)  # an index is many objects and no cycles
    arguments = build_parser().parse_args()

    def run() -> int:
        if "options" in arguments:
            arguments.options = parse_options(",".join(arguments.options), arguments.stage)
        for name in _PATHS_TO_READ.get(arguments.command, ("source", "dest")):
            if path := vars(arguments).get(name):
                check_responds(path)
        module = import_module(f"morphfs.cli.{_MODULES[arguments.command]}")
        status: int = getattr(module, arguments.command.replace("-", "_"))(arguments)
        return status

    return exit_status_of(run)
