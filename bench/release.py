"""Measure this checkout beside an earlier commit, on one format 3 blob, in one run."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import model
import mounts
from mounts import MORPHFS, run
from run import (
    ROOT,
    Bench,
    command_time,
    first_name,
    first_search,
    mount_and_read,
    reload_time,
    search,
)

import morphfs
from morphfs.formats.v4.placing import definition_paths
from morphfs.formats.v4.spelling import DIST
from morphfs.options import LAYOUTS


def peak_memory(*arguments: object, code: Path) -> tuple[float, None]:
    """Of a command and its workers together. A page that they share counts once."""
    peak = 0
    with tempfile.TemporaryDirectory() as scratch:
        words = [f"{scratch}/out" if item == "OUT" else str(item) for item in arguments]
        with subprocess.Popen([*MORPHFS, *words], cwd=code, stdout=subprocess.DEVNULL) as command:
            while command.poll() is None:
                with suppress(OSError, TypeError):  # one has just ended
                    children = Path(f"/proc/{command.pid}/task/{command.pid}/children").read_text()
                    peak = max(peak, sum(map(kilobytes_of, [command.pid, *children.split()])))
                time.sleep(0.1)
    return peak * 1024 / 10**6, None


def kilobytes_of(pid: object) -> int:
    return int(re.search(r"Pss:\s+(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1])


def repeated_search(blob: Path, code: Path) -> tuple[float, object]:
    with mounts.morphfs(blob, "", code) as root:
        search("grep -r", root)
        return min(search("grep -r", root) for _ in range(3))


def trials_on(blob: Path, edited: Path) -> dict[str, Callable]:
    *_, last = definition_paths(morphfs.open(blob).meta, DIST, None).values()

    def mounting(code: Path) -> Callable:
        return partial(mounts.morphfs, blob, "", code)

    commands = {f"export as {x}": ("export", blob, "OUT", "-o", f"layout={x}") for x in LAYOUTS}
    commands["check"] = ("check", blob)
    commands["used-by --all"] = ("used-by", first_name(blob), blob, "--all")
    commands["diff of one constant"] = ("diff", blob, edited, "--allow", "patch")
    return {
        "mount and read one definition": lambda code: mount_and_read(mounting(code), last),
        "reload, unread": partial(reload_time, blob, was_read=False),
        "reload, all read": partial(reload_time, blob, was_read=True),
        **{title: partial(command_time, *words) for title, words in commands.items()},
        "first grep -r": lambda code: first_search("grep -r", mounting(code)),
        "repeated grep -r": partial(repeated_search, blob),
        **{f"memory of {title}": partial(peak_memory, *words) for title, words in commands.items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("blob", type=Path, nargs="?", help="default: 100 MB, generated")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", metavar="PATTERN", help="of the titles")
    arguments = parser.parse_args()
    bench = Bench(arguments.rounds)
    with tempfile.TemporaryDirectory() as directory:
        earlier = Path(directory)
        run(
            "sh",
            "-c",
            'git archive "$0" morphfs | tar -xC "$1"',
            arguments.commit,
            earlier,
            cwd=ROOT,
        )
        for compiled in ROOT.glob("morphfs/**/*.so"):  # or it would have no fast path
            shutil.copy(compiled, earlier / compiled.relative_to(ROOT))
        run(sys.executable, "-m", "compileall", "-q", earlier, ROOT / "morphfs")
        blob = (arguments.blob or model.generate(earlier / "model.json", 100)).resolve()
        for title, trial in trials_on(
            blob, model.with_one_change(blob, earlier / "b.json")
        ).items():
            if re.search(arguments.only, title):
                sides = {arguments.commit: earlier, "this checkout": ROOT}
                trials = {name: partial(trial, code=code) for name, code in sides.items()}
                bench.compare(title, trials, unit="MB" if "memory" in title else "s")


if __name__ == "__main__":
    main()
