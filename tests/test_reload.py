"""A mount follows its source."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from support import (
    MAIN,
    ROOT,
    blob,
    cli,
    eventually,
    files_in,
    files_of,
    status,
    value,
    write,
    write_tree,
)

VALUES = f"{MAIN}/values"
OLD = blob({"same": value(0), "changed": value(1), "removed": value(2)})
NEW = blob({"same": value(0), "changed": value(11111), "added": value(3)})


def reloaded(root, loads=2):
    eventually(lambda: status(root)["loads"] >= loads)


def in_place(link):
    write(link, NEW)


def by_rename(link):
    write(link.with_name("next"), NEW).replace(link.resolve())


def deleted_and_made_again(link):
    link.resolve().unlink()
    time.sleep(0.5)
    write(link, NEW)


def by_repointing(link):
    link.with_name("link2").symlink_to(write(link.with_name("next"), NEW))
    link.with_name("link2").replace(link)


@pytest.mark.parametrize("change", [in_place, by_rename, deleted_and_made_again, by_repointing])
def test_every_kind_of_change_shows(mount, saved, tmp_path, change):
    (link := tmp_path / "link").symlink_to(saved(OLD))
    root = mount(link)
    assert files_in(root) == files_of(link) and not (root / VALUES / "added.value.json").exists()
    change(link)
    reloaded(root)
    assert files_in(root) == files_of(link) and not (root / VALUES / "removed.value.json").exists()


def test_a_directory_is_followed_but_not_while_a_file_is_half_written(mount, saved, tmp_path):
    tree = write_tree(tmp_path / "tree", before := files_of(saved(OLD)))
    root = mount(tree)
    write(tree / VALUES / "changed.value.json", '{"def": {')
    eventually(lambda: "changed.value.json: truncated" in (status(root)["error"] or ""))
    assert files_in(root) == before
    (tree / VALUES / "removed.value.json").unlink()
    write_tree(tree, after := files_of(saved(NEW)))
    eventually(lambda: status(root)["error"] is None)
    eventually(lambda: files_in(root) == after)


@pytest.mark.parametrize(
    ("layout", "same", "changed"),
    [("dist", "pkg/acme/shop/a/values/f.value.json", "pkg/acme/shop/b/values/f.value.json"),
     ("elm", "src/Acme/Shop/A.elm", "src/Acme/Shop/B.elm")],
)  # fmt: skip
def test_only_real_changes_show_and_open_files_keep_their_bytes(
    mount, saved, layout, same, changed
):
    def version(doc):
        return blob(
            modules={"a": {"values": {"f": value()}}, "b": {"values": {"f": value(doc=doc)}}}
        )

    source = saved(version("old " * 100_000))
    root, expected = (
        mount(source, f"layout={layout},cache_size=0"),
        files_of(source, f"layout={layout}"),
    )
    before = {path: (root / path).stat() for path in (same, changed)}
    with (root / changed).open("rb", buffering=0) as held:
        start = held.read(10)
        write(source, json.dumps(version("new"), indent=1))
        reloaded(root)
        assert b"new" in (root / changed).read_bytes()
        assert start + held.read() == expected[changed]
    after = {path: (root / path).stat() for path in (same, changed)}
    assert (after[same].st_ino, after[same].st_mtime_ns) == (
        before[same].st_ino,
        before[same].st_mtime_ns,
    )
    assert after[changed].st_mtime_ns > before[changed].st_mtime_ns


def test_a_working_directory_in_the_tree_sees_the_change(mount, saved):
    root = mount(source := saved(OLD))
    script = (
        "ls; test -e added.value.json || echo absent; read; ls; cat added.value.json >/dev/null"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["bash", "-ec", script], cwd=root / VALUES, **pipes) as shell:
        assert [shell.stdout.readline() for _ in range(4)][-1] == "absent\n"
        write(source, NEW)
        reloaded(root)
        listed = shell.communicate("\n")[0].split()
    assert shell.returncode == 0 and listed == [
        f"{n}.value.json" for n in ("added", "changed", "same")
    ]


def test_a_broken_source_keeps_the_last_good_tree(mount, saved):
    root = mount(source := saved(OLD))
    good = files_of(source)
    write(source, json.dumps(NEW)[:200])
    eventually(lambda: status(root)["error"])
    os.kill(status(root)["pid"], signal.SIGHUP)
    (shown,) = json.loads(cli("status", root, "--json").stdout)
    assert shown["state"] == "stale" and "truncated" in shown["error"] and files_in(root) == good
    write(source, NEW)
    reloaded(root)
    assert status(root)["error"] is None and mount.log.read_text().count("truncated") == 1


def test_nowatch_waits_for_sighup(mount, saved):
    root = mount(source := saved(OLD), "nowatch")
    write(source, NEW)
    time.sleep(1)
    assert status(root)["loads"] == 1
    os.kill(status(root)["pid"], signal.SIGHUP)
    reloaded(root)
    assert files_in(root) == files_of(source)


def test_a_reader_never_goes_back_to_an_older_tree(mount, saved):
    def version(number):
        return blob({f"v{n}": value(doc=str(number)) for n in range(200)})

    root = mount(source := saved(version(0)), "nowatch")
    paths, seen = sorted((root / VALUES).iterdir()), [0]
    for number in range(1, 6):
        write(source, version(number))
        os.kill(status(root)["pid"], signal.SIGHUP)
        while seen[-1] < number or status(root)["loads"] <= number:
            seen += [int(json.loads(path.read_bytes())["def"]["doc"]) for path in paths[::-1]]
    assert seen == sorted(seen)


def test_old_snapshots_are_freed(mount, saved):
    root = mount(source := saved(OLD), "nowatch")
    pid = status(root)["pid"]
    for number in range(2, 8):
        files_in(root)
        write(source, NEW if number % 2 else OLD)
        os.kill(pid, signal.SIGHUP)
        reloaded(root, number)
    eventually(lambda: open(f"/proc/{pid}/maps").read().count("(deleted)") == 1)  # noqa: SIM115


@pytest.mark.parametrize("options", ["", "nofastpath"])
def test_reloads_under_four_readers(fuse, tmp_path, options):
    command = [sys.executable, ROOT / "bench/reloads.py", "--reloads", "30", "-o", options]
    env = os.environ | {"TMPDIR": str(tmp_path)}
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, env=env)
    assert result.returncode == 0 and "none torn" in result.stdout, result.stdout + result.stderr


def test_a_reload_is_tried_again_when_the_cause_was_not_the_source(fuse, saved, tmp_path):
    source, root = saved(OLD), tmp_path / "mnt"
    (scratch := tmp_path / "scratch").mkdir()
    cli("mount", source, root, cwd=tmp_path, env=os.environ | {"TMPDIR": "scratch"})
    scratch.rmdir()
    write(source, NEW)
    eventually(lambda: str(scratch) in (status(root)["error"] or ""))
    scratch.mkdir()
    reloaded(root)
    assert files_in(root) == files_of(source)
