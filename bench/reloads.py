"""Reload a mount many times under concurrent readers. Fails on a torn file or on growth."""

import argparse
import json
import multiprocessing
import os
import signal
import tempfile
import time
from pathlib import Path

import model
import mounts
import orjson

READERS = 4


def version(number: int, unchanged: list[bytes]) -> bytes:
    """Each value says its version in every line of a doc that takes several reads."""
    module = model.Module(0)
    values = [module.value(serial) for serial in range(4 + number % 3)]
    for value in values:
        value[1]["value"]["doc"] = f"version {number:05}\n" * (15_000 + number % 7)
    return model.blob_of([orjson.dumps(module.json(values)), *unchanged])


def read_until(stop, root: Path, reads) -> None:
    while not stop.is_set():
        for path in root.rglob("*.value.json"):
            try:
                doc = json.loads(path.read_bytes())["def"]["doc"]
            except FileNotFoundError:
                continue
            if len(set(doc[:-1])) != 1:
                raise SystemExit(f"torn: {path}")
            reads.value += 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reloads", type=int, default=500)
    parser.add_argument("-o", dest="options", default="")
    arguments = parser.parse_args()
    unchanged = [orjson.dumps(model.Module(number).json()) for number in range(1, 20)]
    stop, reads, samples = multiprocessing.Event(), multiprocessing.Value("q"), []
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "model.json")
        source.write_bytes(version(0, unchanged))
        with mounts.morphfs(source, f"nowatch,{arguments.options}") as root:
            pid = mounts.status(root)["pid"]
            readers = [
                multiprocessing.Process(target=read_until, args=(stop, root, reads))
                for _ in range(READERS)
            ]
            for reader in readers:
                reader.start()
            try:
                for number in range(1, arguments.reloads + 1):
                    source.write_bytes(version(number, unchanged))
                    os.kill(pid, signal.SIGHUP)
                    deadline = time.monotonic() + 30
                    while mounts.status(root)["loads"] <= number:
                        if time.monotonic() > deadline:
                            raise SystemExit(f"reload {number} did not finish")
                        time.sleep(0.01)
                    if number % max(1, arguments.reloads // 10) == 0:
                        descriptors = len(os.listdir(f"/proc/{pid}/fd"))
                        samples.append((mounts.anonymous_megabytes(root), descriptors))
                        print(f"{number:5} reloads {samples[-1][0]:7.1f} MB {descriptors:3} fds")
            finally:
                stop.set()
                for reader in readers:
                    reader.join()
    if any(reader.exitcode for reader in readers):
        raise SystemExit("a reader failed")
    print(f"{reads.value:,} files read by {READERS} readers, none torn")
    early_memory, early_fds = map(max, zip(*samples[:3], strict=True))
    memory, fds = map(min, zip(*samples[-3:], strict=True))
    if memory > 1.25 * early_memory or fds > early_fds + READERS:
        raise SystemExit("memory or descriptors grew")


if __name__ == "__main__":
    main()
