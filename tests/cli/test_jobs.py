"""A large model is shared among processes, and nobody can tell but by the time."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from support import MORPHFS, blob, cli, eventually, files_in, has_ended, rule_table, value, write

from morphfs.errors import MorphfsError
from morphfs.workers import shared


def large(path, constant=1):
    def module(number):
        values = {f"v{n}": value(f"acme/shop:m{number // 2}#v0", "x" * 4000) for n in range(1, 30)}
        flawed = {"bad": {"Public": {"Unknown": 1}}, "lost": value("acme/shop:m0#gone")}
        return {"values": {"v0": value(constant), **values, **(flawed if number % 9 == 0 else {})}}

    return write(path, blob(modules={f"m{number}": module(number) for number in range(60)}))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return large(tmp_path_factory.mktemp("jobs") / "large.json")


def outcome(*arguments):
    result = cli(*arguments)
    return result.returncode, result.stdout, result.stderr


@pytest.mark.parametrize("command", [["check"], ["used-by", "M0.v0", "--all"], ["graph"], ["diff"]])
def test_answers_are_the_same_for_any_number(source, tmp_path, command):
    others = [large(tmp_path / "other.json", 2)] if command == ["diff"] else []
    one, three = (outcome(*command, source, *others, "-o", f"jobs={n}") for n in (1, 3))
    assert one == three and one[0] == 1 and one[1].count("\n") > 10


@pytest.mark.parametrize(
    ("name", "options"), [("out", "xref"), ("out", "layout=elm"), ("out.tar", ""), ("out.json", "")]
)
def test_exports_are_the_same_for_any_number(source, tmp_path, name, options):
    def export(jobs):
        (folder := tmp_path / str(jobs)).mkdir()
        return outcome("export", source, folder / name, "-o", f"{options},jobs={jobs}"), files_in(
            folder
        )

    (status, _, problems), files = one = export(1)
    assert status == 1 and problems.count("cannot be decoded") == 7 and files
    assert export(3) == one


@pytest.mark.parametrize(
    ("victim", "ending", "said"),
    [
        ("group", signal.SIGINT, "interrupted"),
        ("worker", signal.SIGKILL, "a worker process was killed"),
        ("parent", signal.SIGKILL, None),
    ],
)
def test_an_export_that_is_stopped_leaves_nothing(saved, tmp_path, victim, ending, said):
    (folder := tmp_path / "folder").mkdir()
    command = [*MORPHFS, "export", saved(rule_table(200, 1000, flat=True)), folder / "out"]
    with subprocess.Popen(
        [*command, "-o", "jobs=2,layout=doctree,syntax=yaml"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as export:
        children = Path(f"/proc/{export.pid}/task/{export.pid}/children")
        eventually(lambda: len(children.read_text().split()) == 2)
        workers = list(map(int, children.read_text().split()))
        os.kill({"group": -export.pid, "worker": workers[0], "parent": export.pid}[victim], ending)
        lines = export.stderr.readlines()
    eventually(lambda: all(map(has_ended, workers)))
    if said:
        assert [said in line for line in lines] == [True] and export.returncode > 0
        assert list(folder.iterdir()) == []


def test_results_come_in_order_from_other_processes():
    results = list(shared(lambda n: (n, os.getpid()), range(1000), 3))
    assert [n for n, _ in results] == list(range(1000))
    workers = {pid for _, pid in results}
    assert os.getpid() not in workers and all(map(has_ended, workers))


def test_a_killed_worker_is_an_error():
    with pytest.raises(MorphfsError, match="a worker process was killed"):
        list(shared(lambda n: n == 70 and os.kill(os.getpid(), signal.SIGKILL), range(100), 2))


def test_without_processes_the_work_is_still_done(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(shared(str, range(3), 2)) == ["0", "1", "2"]
