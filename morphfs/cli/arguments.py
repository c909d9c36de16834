"""The command line."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias

from morphfs.cli.output import complain
from morphfs.options import OPTIONS, Stage
from morphfs.system.mounts import DEFAULT_MOUNTPOINT
from morphfs.version import VERSION

Commands: TypeAlias = dict[str, Callable[[argparse.Namespace], int]]

_EXAMPLE = """\
example:
  morphfs mount morphir-ir.json
  grep -rl interest-rate .morphir-dist/pkg
  morphfs unmount
"""
_SOURCE = "a blob, tree, package, archive or project; - for standard input"
_NAME = "acme/shop:cart#total, Acme.Shop.Cart.total or a tail of that"
_NEAREST = f"default: the tree that you are in, else the nearest {DEFAULT_MOUNTPOINT}"


class Parser(argparse.ArgumentParser):
    usage_status = 2

    def error(self, message: str) -> NoReturn:
        complain(f"{message}; see {self.prog} --help")
        self.exit(self.usage_status)


class _CommandParser(Parser):
    """Takes `SOURCE -o OPTIONS MOUNTPOINT` too, where argparse would default the last."""

    _is_mixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._is_mixing or "--" in args:
            return super().parse_known_args(args, namespace)
        self._is_mixing = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._is_mixing = False


def build_parser() -> Parser:
    parser = Parser(
        prog="morphfs",
        description="Show a Morphir distribution as a live, read-only tree of files.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"morphfs {VERSION}")
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, parser_class=_CommandParser
    )

    def command(name: str, summary: str, stage: Stage | None = None) -> Parser:
        subparser = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=_options_help(stage) if stage else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if stage:
            subparser.set_defaults(stage=stage)
            subparser.add_argument(
                "-o", dest="options", action="append", default=[], help="comma-separated; see below"
            )
        return subparser

    mount = command("mount", "mount a source, and return when the tree is ready", Stage.MOUNT)
    _add_path(mount, "source", _SOURCE)
    summary = f"default: {DEFAULT_MOUNTPOINT}, here or in the project"
    _add_path(mount, "mountpoint", summary, nargs="?")
    mount.add_argument("-f", "--foreground", action="store_true", help="stay until unmounted")

    unmount = command("unmount", "unmount a tree and end its daemon")
    summary = f"default: {DEFAULT_MOUNTPOINT}"
    _add_path(unmount, "mountpoint", summary, nargs="?", default=DEFAULT_MOUNTPOINT)
    unmount.add_argument("--if-dead", action="store_true", help="only if its daemon is gone")

    reload = command("reload", "return when a mount shows its source as it is now")
    _add_tree(reload)

    status = command("status", "list mounts, and say whether each is up to date")
    _add_path(status, "mountpoint", "only this one", nargs="?")

    export = command("export", "write what a mount would show", Stage.LAY_OUT)
    _add_path(export, "source", _SOURCE)
    _add_path(export, "dest", "a directory, or a .json, .yaml, .zip, .tar, .tar.gz or .tar.zst")
    export.add_argument("--force", action="store_true", help="replace DEST if it exists")

    check = command("check", "decode everything and report what is wrong", Stage.READ)
    info = command("info", "summarize a distribution", Stage.READ)
    for reporter in (check, info):
        _add_path(reporter, "source", _SOURCE)
    for reporter in (status, check, info):
        reporter.add_argument("--json", action="store_true", help="print JSON")

    path = command("path", "print the file that holds a type, constructor or value")
    path.add_argument("name", metavar="NAME", help=_NAME)
    _add_tree(path)
    path.add_argument("--line", action="store_true", help="print FILE:LINE")

    uses = command("uses", "list what a definition uses", Stage.READ)
    used_by = command("used-by", "list the definitions that use a name", Stage.READ)
    for asker in (uses, used_by):
        asker.add_argument("name", metavar="NAME", help=_NAME)
        asker.add_argument("--all", action="store_true", help="also through other definitions")
        form = asker.add_mutually_exclusive_group()
        form.add_argument("--json", action="store_true", help="print JSON")
        form.add_argument("--dot", action="store_true", help="print Graphviz")
    graph = command("graph", "print which module uses which, as Graphviz", Stage.READ)
    for asker in (uses, used_by, graph):
        _add_path(asker, "source", f"any source, or a mount; {_NEAREST}", nargs="?")

    show = command("show", "print a package, or some of it, as Elm", Stage.READ)
    _add_path(show, "source", _SOURCE)
    show.add_argument("names", metavar="NAME", nargs="*", default=[], help=f"a module; {_NAME}")

    diff = command("diff", "compare two sources by meaning, and name the SemVer bump", Stage.READ)
    _add_path(diff, "old", _SOURCE)
    _add_path(diff, "new", "likewise")
    diff.add_argument("--stat", action="store_true", help="leave out the text of each change")
    diff.add_argument("--json", action="store_true", help="print JSON")
    diff.add_argument(
        "--allow", choices=["patch", "minor"], default="none", help="exit 0 up to this bump"
    )

    install = command("install-system", "install the mount(8) helper, systemd units and man page")
    install.add_argument("--destdir", default="/", metavar="DIR", help="install below DIR")
    install.add_argument("--remove", action="store_true", help="remove them again")
    return parser


def _add_tree(parser: Parser) -> None:
    _add_path(parser, "tree", _NEAREST, nargs="?", metavar="MOUNTPOINT")


def _add_path(parser: Parser, name: str, summary: str, **more: Any) -> None:
    action = parser.add_argument(
        name, type=_path, help=summary, **{"metavar": name.upper(), **more}
    )
    vars(action)["complete"] = {"bash": "_shtab_compgen_files"}


def _path(text: str) -> str:
    if not text:  # a unit whose settings lack it gives this
        raise argparse.ArgumentTypeError("it is empty; is its variable set?")
    return text


def _options_help(stage: Stage) -> str:
    rows = [
        f"  {f'{name}={option.placeholder}'.rstrip('='):<18}{option.help}"
        for name, option in OPTIONS.items()
        if option.stage <= stage
    ]
    return "\n".join(["-o takes:", *rows])
