"""Time the language server's answers, from an editor's side of the pipe.

usage: .venv/bin/python bench/editors.py [BLOB] [--layout elm]

Without a BLOB it generates 100 MB. Each request is made at the names in a few files, on a fresh
mount. The first answer counts from the start of the server.
"""

import argparse
import random
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

import model
import mounts

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from lsp.client import Editor

FILES, NAMES_IN_A_FILE = 20, 5
NAME = re.compile(r"(?<= )[A-Z]\w*(?:\.[a-z]\w*)?(?=\s)|(?<=#)[\w-]+(?=\")")
REQUESTS = {"definition": {}, "hover": {}, "references": {"context": {"includeDeclaration": True}}}


def places_in(root: Path) -> list[tuple[Path, int, int]]:
    choose = random.Random(1)
    files = sorted([*root.rglob("*.elm"), *root.rglob("*.value.json")])
    places = []
    for file in choose.sample(files, min(FILES, len(files))):
        lines = enumerate(file.read_text().split("\n"))
        found = [(file, n, name.start()) for n, line in lines for name in NAME.finditer(line)]
        places += choose.sample(found, min(NAMES_IN_A_FILE, len(found)))
    return places


def measure(root: Path) -> None:
    places, start = places_in(root), time.perf_counter()
    with Editor(mounts.MORPHFS) as editor:
        editor.at("definition", *places[0])
        print(f"first answer: {time.perf_counter() - start:.2f} s")
        for method, more in REQUESTS.items():
            for title in ("at a new place", "again"):
                times, answered = [], 0
                for place in places:
                    start = time.perf_counter()
                    answered += bool(editor.at(method, *place, **more))
                    times.append(1000 * (time.perf_counter() - start))
                median, ninth = statistics.median(times), statistics.quantiles(times, n=10)[-1]
                figures = (
                    f"median {median:.0f} ms, 9 in 10 within {ninth:.0f}, slowest {max(times):.0f}"
                )
                print(f"{method}, {title}: {figures}; {answered} of {len(places)} answered")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("blob", type=Path, nargs="?")
    parser.add_argument("--layout", default="elm")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        blob = arguments.blob or model.generate(Path(scratch, "large.json"), 100)
        with mounts.morphfs(blob, f"layout={arguments.layout}") as root:
            measure(root)


if __name__ == "__main__":
    main()
