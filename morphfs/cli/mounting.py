"""The commands that deal with mounts."""

import sys
from argparse import Namespace

from morphfs.cli.output import say, say_json, say_table
from morphfs.options import Options
from morphfs.system import mounts
from morphfs.system.background import fork_until_ready, notify_systemd
from morphfs.system.logs import Logs


def mount(arguments: Namespace) -> int:
    return start_daemon(
        arguments.source, arguments.mountpoint, arguments.options, arguments.foreground
    )


def start_daemon(source: str, mountpoint: str, options: Options, foreground: bool) -> int:
    detach = None if foreground else fork_until_ready()
    if isinstance(detach, int):
        return detach

    # Only now: the parent has no use for these, and other commands must work without FUSE.
    from morphfs.fuse.daemon import serve
    from morphfs.sources.opening import check_apart

    if options.log:
        check_apart(source, options.log)
    logs = Logs(options.log, foreground=foreground)

    def on_ready() -> None:
        if detach:
            logs.leave_terminal()
            detach()
        else:
            notify_systemd()

    # While a thread decodes something huge, each request waits this long for its turn.
    sys.setswitchinterval(0.001)
    serve(source, mountpoint, options, on_ready)
    return 0


def unmount(arguments: Namespace) -> int:
    mounts.unmount(mounts.find_mount(arguments.mountpoint))
    return 0


def status(arguments: Namespace) -> int:
    chosen = [mounts.find_mount(arguments.mountpoint)] if arguments.mountpoint else mounts.mounted()
    statuses = [mounts.status_of(mountpoint) for mountpoint in chosen]
    if arguments.json:
        say_json(statuses)
        return 0
    for found in statuses:
        say(found["mountpoint"])
        if "fastPath" in found:
            fallback = f"fallback: ordinary opens ({found['fastPathObstacle']})"
            found["opens"] = "fast path: zero-message opens" if found["fastPath"] else fallback
        labels = ("source", "state", "error", "layout", "loaded", "opens", "pid")
        say_table((f"  {label}", found.get(label)) for label in labels)
    if not statuses:
        say("nothing is mounted")
    return 0
