"""The commands that deal with mounts."""

import os
import signal
import sys
from argparse import Namespace

from morphfs.cli.arguments import Commands
from morphfs.cli.output import complain, say, say_json, say_table
from morphfs.options import Options
from morphfs.system import mounts
from morphfs.system.background import fork_until_ready, notify_systemd
from morphfs.system.logs import Logs
from morphfs.system.table import morphfs_mounts


def mount(arguments: Namespace) -> int:
    return start_daemon(
        arguments.source, arguments.mountpoint, arguments.options, arguments.foreground
    )


def start_daemon(source: str, mountpoint: str | None, options: Options, foreground: bool) -> int:
    detach = None if foreground else fork_until_ready()
    if isinstance(detach, int):
        return detach
    # A request to reload waits for the first load. One to stop is no failure of a service.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    if foreground:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))

    # Only now: the parent has no use for these, and other commands must work without FUSE.
    from morphfs.fuse.daemon import serve
    from morphfs.sources.opening import check_apart
    from morphfs.sources.project import source_in

    project, source = source, source_in(source)
    if mountpoint is None:
        mountpoint = os.path.join(project if source != project else "", mounts.DEFAULT_MOUNTPOINT)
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
    if arguments.if_dead:
        mounts.clear_if_dead(arguments.mountpoint)
    elif notice := mounts.unmount(mounts.find_mount(arguments.mountpoint)):
        complain(f"{arguments.mountpoint} is unmounted, but {notice}")
    return 0


def reload(arguments: Namespace) -> int:
    mounts.reload(mounts.mount_around(arguments.tree) or mounts.find_mount(arguments.tree))
    return 0


def status(arguments: Namespace) -> int:
    chosen = [mounts.find_mount(arguments.mountpoint)] if arguments.mountpoint else morphfs_mounts()
    statuses = mounts.statuses_of(chosen)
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


COMMANDS: Commands = {"mount": mount, "unmount": unmount, "reload": reload, "status": status}
