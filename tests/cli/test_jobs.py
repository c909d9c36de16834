"""A large model is shared among processes, and nobody can tell but by the time."""

import os
import signal

import pytest
from support import blob, cli, has_ended, value, write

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
