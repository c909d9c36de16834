"""The life of a mount: load, mount, serve, and clean up."""

import json
import os
import signal
import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack
from pathlib import Path

import pyfuse3
import trio

from morphfs.fuse import fastpath
from morphfs.fuse.follower import Follower
from morphfs.fuse.loading import Loader, log
from morphfs.fuse.operations import Operations
from morphfs.fuse.session import check_fuse_is_usable, session
from morphfs.ir.distribution import Distribution
from morphfs.options import Options
from morphfs.sources.changes import can_be_read_again
from morphfs.sources.opening import STDIN, timestamp
from morphfs.system.mountpoint import check_mountpoint, made_if_missing


def serve(
    source: str | Distribution, mountpoint: str, options: Options, on_ready: Callable[[], None]
) -> None:
    """Return when the tree has been unmounted."""
    check_fuse_is_usable()
    mountpoint = check_mountpoint(mountpoint, source if isinstance(source, str) else None)
    daemon = _Daemon(source, options, on_ready)
    with made_if_missing(mountpoint), fastpath.enabled():
        trio.run(daemon.run, mountpoint)


class _Daemon:
    def __init__(
        self, source: str | Distribution, options: Options, on_ready: Callable[[], None]
    ) -> None:
        self._options, self._on_ready = options, on_ready
        self._follower: Follower | None = None
        self._obstacle: str | None = None
        self._started_at = time.time()
        loader = Loader(options)
        if isinstance(source, str):
            self._source = source if source == STDIN else str(Path(source).absolute())
            if can_be_read_again(source):
                self._follower = Follower(self._source, loader, options)
            loaded = loader.from_path(source)
        else:
            self._source = source.meta.package.name
            loaded = loader.from_distribution(source)
        self._operations = Operations(loaded, options, self._on_init, self._status)

    async def run(self, mountpoint: str) -> None:
        with ExitStack() as stack:
            signals = None
            if threading.current_thread() is threading.main_thread():
                handled = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
                signals = stack.enter_context(trio.open_signal_receiver(*handled))
            stack.enter_context(session(self._operations, self._source, mountpoint, self._options))
            stop = trio.Event()
            async with trio.open_nursery() as requests:
                requests.start_soon(self._answer_requests, stop)
                # These end first: a reload may be waiting for the kernel, and the kernel for us.
                async with trio.open_nursery() as chores:
                    chores.start_soon(self._operations.read_ahead.run)
                    if self._follower:
                        chores.start_soon(self._follower.run, self._operations)
                    if signals is not None:
                        chores.start_soon(self._obey, signals, stop)
                    await stop.wait()
                    chores.cancel_scope.cancel()
                requests.cancel_scope.cancel()

    async def _answer_requests(self, stop: trio.Event) -> None:
        await pyfuse3.main()
        stop.set()

    async def _obey(self, signals: AsyncIterator[int], stop: trio.Event) -> None:
        async for number in signals:
            if number != signal.SIGHUP:
                stop.set()
            elif self._follower:
                self._follower.reload_now()
            else:
                log.warning("%s cannot be read again", self._source)

    def _on_init(self) -> None:
        self._obstacle = "-o nofastpath" if self._options.nofastpath else fastpath.obstacle()
        self._operations.skips_opens = self._obstacle is None
        self._on_ready()
        log.info("serving %s", self._source)

    def _status(self) -> bytes:
        follower, contents = self._follower, self._operations.contents
        status = {
            "source": self._source,
            "layout": self._options.layout,
            "pid": os.getpid(),
            "watching": bool(follower) and not self._options.nowatch,
            "loaded": timestamp(follower.loaded_at if follower else self._started_at),
            "loads": follower.loads if follower else 1,
            "error": follower.error[:2000] if follower and follower.error else None,
            "fastPath": self._obstacle is None,
            "fastPathObstacle": self._obstacle,
            "decodes": contents.decodes,
            "cachedBytes": contents.cached_bytes,
        }
        return json.dumps(status).encode()
