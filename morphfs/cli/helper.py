"""/sbin/mount.morphfs, as mount(8) calls it."""

import os
import sys
from dataclasses import replace

from morphfs.cli.arguments import Parser
from morphfs.cli.exiting import exit_status_of
from morphfs.cli.mounting import start_daemon
from morphfs.cli.output import complain, say
from morphfs.errors import MorphfsError
from morphfs.options import parse_options

_WRONG_INVOCATION = 1
_MOUNT_FAILURE = 32


def main() -> int:
    parser = Parser(prog="mount.morphfs", description="The mount(8) helper; see morphfs(1).")
    parser.usage_status = _WRONG_INVOCATION
    parser.add_argument("source")
    parser.add_argument("mountpoint")
    parser.add_argument("-o", dest="options", action="append", default=[])
    parser.add_argument("-s", dest="sloppy", action="store_true", help="ignore unknown options")
    parser.add_argument("-f", dest="fake", action="store_true", help="do all but mount")
    parser.add_argument("-v", dest="verbose", action="store_true", help="say what is done")
    parser.add_argument("-n", action="store_true", help="ignored: morphfs writes no mtab")
    parser.add_argument("-t", metavar="TYPE", help="ignored")
    parser.add_argument("-N", dest="namespace", help="not supported")
    arguments = parser.parse_args()
    source, mountpoint, text = arguments.source, arguments.mountpoint, ",".join(arguments.options)

    if arguments.namespace:
        parser.error("-N is not supported; run mount under nsenter")
    if "remount" in text.split(","):
        parser.error("cannot remount; `morphfs reload` reloads, and other options need a new mount")
    try:
        options = parse_options(text, sloppy=arguments.sloppy)
    except MorphfsError as error:
        complain(error)
        return _WRONG_INVOCATION
    if os.getuid() == 0:
        options = replace(options, allow_other=True)

    is_excused = "nofail" in text.split(",") and not os.path.exists(source)
    if arguments.verbose:
        say(f"mount.morphfs: {'skipping the missing' if is_excused else 'mounting'} {source}")
        sys.stdout.flush()
    if arguments.fake or is_excused:
        return 0
    return exit_status_of(
        lambda: start_daemon(source, mountpoint, options, foreground=False),
        on_failure=_MOUNT_FAILURE,
    )


if __name__ == "__main__":
    sys.exit(main())
