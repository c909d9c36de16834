"""Daemons and commands act on their own mount, and no command waits for a silent daemon."""

import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import (
    EXAMPLE,
    MORPHFS,
    cli,
    eventually,
    files_in,
    files_of,
    has_ended,
    refusal,
    shell,
    status,
    write,
)

from morphfs.system.table import morphfs_mounts

pytestmark = pytest.mark.usefixtures("fuse")


def mounted(mountpoint, source=EXAMPLE, **more):
    assert cli("mount", source, mountpoint, **more).returncode == 0
    return status(os.path.join(more.get("cwd", ""), mountpoint))["pid"]


def terminate(pid):
    os.kill(pid, signal.SIGTERM)
    eventually(lambda: has_ended(pid))


def mounts_below(root):
    return [mount.path for mount in morphfs_mounts() if mount.path.startswith(str(root))]


@contextmanager
def covered(path):
    shell("mount -t tmpfs cover $1", path)
    try:
        yield
    finally:
        shell("umount $1", path)


def test_a_daemon_removes_its_own_mounts_and_not_its_successors(tmp_path, as_root):
    first = mounted(root := tmp_path / "m")
    shell("mkdir $2; mount --bind $1 $2", root, tmp_path / "b")
    result = cli("unmount", root)
    assert result.returncode == 0 and f"still in use at {tmp_path}/b" in result.stderr
    mounted(root)
    terminate(first)
    assert mounts_below(tmp_path) == [str(root)] and files_in(root) == files_of(EXAMPLE)


@pytest.mark.parametrize("place", ["p/m", "p"])
def test_a_covered_mount_is_left_alone_and_so_is_its_cover(tmp_path, as_root, place):
    pid = mounted(root := tmp_path / "p/m")
    with covered(tmp_path / place):
        for command in ("unmount", "reload"):
            assert f"covered by the tmpfs mount at {tmp_path / place};" in refusal(
                cli(command, root)
            )
        assert "covered by" in cli("status", root).stdout
        terminate(pid)
        assert shell("findmnt -no SOURCE $1", tmp_path / place).split()[-1] == "cover"
    assert cli("unmount", root).returncode == 0 and mounts_below(tmp_path) == []


def test_a_mount_that_was_moved_is_removed_where_it_is(tmp_path):
    (tmp_path / "p").mkdir()
    pid = mounted(tmp_path / "p/m")
    (tmp_path / "p").rename(tmp_path / "q")
    (tmp_path / "p/m").mkdir(parents=True)
    terminate(pid)
    assert mounts_below(tmp_path) == []
    assert (os.listdir(tmp_path / "p"), os.listdir(tmp_path / "q")) == (["m"], [])


def test_no_command_waits_for_a_stopped_daemon(tmp_path):
    pid = mounted(root := tmp_path / "stopped")
    mounted(tmp_path / "well")
    os.kill(pid, signal.SIGSTOP)
    try:
        states = {m["mountpoint"]: m["state"] for m in json.loads(cli("status", "--json").stdout)}
        assert (states[str(root)], states[f"{tmp_path}/well"]) == ("not responding", "current")
        for command in (
            ["reload", root],
            ["mount", EXAMPLE, root],
            ["info", root],
            ["path", "decide", root],
        ):
            assert f"kill -CONT {pid}" in refusal(cli(*command))
        assert "not responding" in refusal(cli("check", root / "pkg/example"))
        with subprocess.Popen(["cat", root / "format.json"], stderr=subprocess.DEVNULL) as reader:
            eventually(lambda: "request" in Path(f"/proc/{reader.pid}/wchan").read_text())
            assert cli("unmount", root).returncode == 0
        assert reader.returncode == 1 and has_ended(pid)
    finally:
        if not has_ended(pid):
            os.kill(pid, signal.SIGCONT)
    assert mounts_below(tmp_path) == [f"{tmp_path}/well"]


def test_the_source_is_followed_without_the_directory_that_led_to_it(tmp_path):
    source = write(tmp_path / "s.json", EXAMPLE.read_bytes())
    (tmp_path / "d").mkdir()
    mounted("../m", "../s.json", cwd=tmp_path / "d")
    (tmp_path / "d").rmdir()
    write(source, EXAMPLE.read_bytes().replace(b"0.031", b"0.032"))
    assert cli("reload", tmp_path / "m").returncode == 0
    assert files_in(tmp_path / "m") == files_of(source)


@pytest.mark.parametrize(("flags", "expected"), [(["-f"], 0), ([], 128 + signal.SIGTERM)])
def test_a_stop_while_loading_leaves_nothing(tmp_path, flags, expected):
    os.mkfifo(pipe := tmp_path / "pipe")
    command = [*MORPHFS, "mount", *flags, pipe, tmp_path / "m"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as daemon, open(pipe, "wb"):
        daemon.terminate()
        assert (daemon.communicate(timeout=60)[1], daemon.returncode) == (b"", expected)
    assert os.listdir(tmp_path) == ["pipe"]


def test_a_request_to_reload_does_not_end_a_loading_daemon(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    command = [*MORPHFS, "mount", "-f", pipe, tmp_path / "m"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as daemon:
        with open(pipe, "wb") as feed:
            daemon.send_signal(signal.SIGHUP)
            time.sleep(0.1)
            feed.write(EXAMPLE.read_bytes())
        eventually((tmp_path / "m/format.json").exists)
        assert "cannot be read again" in refusal(cli("reload", tmp_path / "m"))
        daemon.terminate()
    assert daemon.returncode == 0
