"""Measure morphfs beside jq, ratarmount, squashfuse_ll and the local disk, in one run.

Contenders take turns, so that a slow minute on the machine hits them all. Each must give the same
answer as the others, or the run stops.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from pathlib import Path

import model
import mounts
from mounts import MORPHFS, run

import morphfs
from morphfs.formats.elm.lexical import dotted_name
from morphfs.options import LAYOUTS

ROOT = Path(__file__).resolve().parent.parent
PARTS = ("searching", "mounting", "reloading", "exporting", "querying", "scaling")

Mount = Callable[[], AbstractContextManager[Path]]
Trial = Callable[[], tuple[float, object]]

SEARCHES = {
    "grep -r": ["grep", "-rc", model.NEEDLE, "."],
    "find": ["find", ".", "-name", "*.value.json"],
    "rg": ["rg", "-c", "--include-zero", model.NEEDLE, "."],
}


class Forms:
    """One distribution in each form that a contender needs."""

    def __init__(self, blob: Path, directory: Path) -> None:
        directory.mkdir()
        self.blob, self.tree = blob, directory / "tree"
        self.tar, self.zst = directory / "tree.tar", directory / "tree.tar.zst"
        self.squashfs = directory / "tree.squashfs"
        run(*MORPHFS, "export", blob, self.tree)
        run("tar", "-C", self.tree, "-cf", self.tar, ".")
        run("zstd", "-q", self.tar, "-o", self.zst)
        run("mksquashfs", self.tree, self.squashfs, "-quiet", "-no-progress")
        self.files = sum(path.is_file() for path in self.tree.rglob("*"))
        self.label = f"{blob.stat().st_size / 10**6:.0f} MB, {self.files:,} files"

    def contenders(self) -> dict[str, Mount]:
        return {
            "local disk": partial(nullcontext, self.tree),
            "morphfs": partial(mounts.morphfs, self.blob),
            "morphfs, fallback": partial(mounts.morphfs, self.blob, "nofastpath"),
            "squashfuse_ll": partial(mounts.squashfuse, self.squashfs),
            "ratarmount": partial(mounts.ratarmount, self.tar),
        }


class Bench:
    def __init__(self, rounds: int) -> None:
        self.rounds = rounds
        self.results: dict[str, dict[str, float]] = {}

    def compare(
        self, title: str, trials: dict[str, Trial], rounds: int = 0, unit: str = "s"
    ) -> None:
        """Ratios are to the first contender."""
        samples = {name: [] for name in trials}
        answers = {}
        for _ in range(rounds or self.rounds):
            for name, trial in trials.items():
                sample, answers[name] = trial()
                samples[name].append(sample)
                if answers[name] != next(iter(answers.values())):
                    raise SystemExit(f"{title}: {name} gave another answer")
        medians = self.results[title] = {n: statistics.median(s) for n, s in samples.items()}
        print(f"\n{title}")
        for name, median in medians.items():
            spread = f"({min(samples[name]):.3f} to {max(samples[name]):.3f})"
            ratio = median / next(iter(medians.values()))
            print(f"  {name:<22}{median:9.3f} {unit:<3}{ratio:9.3f}x  {spread}", flush=True)


def search(name: str, root: Path) -> tuple[float, list[str]]:
    start = time.perf_counter()
    output = subprocess.run(SEARCHES[name], cwd=root, capture_output=True, text=True)
    elapsed = time.perf_counter() - start
    if output.stderr or not output.stdout:
        raise SystemExit(f"{name} failed in {root}: {output.stderr}")
    return elapsed, sorted(output.stdout.splitlines())


def first_search(name: str, mount: Mount) -> tuple[float, list[str]]:
    with mount() as root:
        return search(name, root)


def mount_and_read(mount: Mount, path: str) -> tuple[float, object]:
    start = time.perf_counter()
    with mount() as root:
        document = json.loads((root / path).read_bytes())
        elapsed = time.perf_counter() - start
    doc = document["def"].get("doc", "")
    return elapsed, doc if isinstance(doc, str) else "\n".join(doc)


def first_grep_after_find(mount: Mount) -> tuple[float, list[str]]:
    with mount() as root:
        search("find", root)
        return search("grep -r", root)


def export_and_grep(blob: Path) -> tuple[float, list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        run(*MORPHFS, "export", blob, f"{scratch}/tree")
        _, answer = search("grep -r", Path(scratch, "tree"))
        return time.perf_counter() - start, answer


def command_time(*arguments: object, code: Path = ROOT) -> tuple[float, None]:
    """With the morphfs that lies in `code`. OUT among the arguments is a fresh path."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments = [f"{scratch}/out" if item == "OUT" else item for item in arguments]
        start = time.perf_counter()
        run(*MORPHFS, *arguments, cwd=code)
        return time.perf_counter() - start, None


def last_value(forms: Forms) -> tuple[str, str]:
    """Its path in the tree, and the jq filter for its doc in the blob."""
    package = morphfs.open(forms.blob).meta.package
    index, module = [(i, m) for i, m in enumerate(package.modules) if m.values][-1]
    path = run(*MORPHFS, "path", f"{package.name}:{module.path}#{module.values[-1]}", forms.tree)
    jq_filter = f".distribution[3].modules[{index}][1].value.values[-1][1].value.doc"
    return str(Path(path.strip()).relative_to(forms.tree)), jq_filter


def extract_with_jq(jq_filter: str, blob: Path) -> tuple[float, object]:
    start = time.perf_counter()
    doc = json.loads(run("jq", jq_filter, blob))
    return time.perf_counter() - start, doc


def memory(blob: Path, *, read_all: bool) -> tuple[float, None]:
    with mounts.morphfs(blob) as root:
        if read_all:
            search("grep -r", root)
        return mounts.anonymous_megabytes(root), None


def mount_time(blob: Path) -> tuple[float, None]:
    start = time.perf_counter()
    with mounts.morphfs(blob):
        return time.perf_counter() - start, None


def reload_time(blob: Path, *, was_read: bool, code: Path = ROOT) -> tuple[float, None]:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(blob, source := Path(scratch, "ir.json"))
        with mounts.morphfs(source, "nowatch", code) as root:
            if was_read:
                search("grep -r", root)
            model.with_one_change(blob, source)
            return command_time("reload", root, code=code)


def first_name(blob: Path) -> str:
    key = next(morphfs.open(blob).meta.definitions())
    return dotted_name(key.sort, key.fqname)


def slowest_read(blob: Path, *, beside_huge: bool) -> tuple[float, None]:
    with mounts.morphfs(blob) as root:
        paths = sorted(root.rglob("*.value.json"), key=lambda path: path.name != "huge.value.json")
        command = ["cat", paths[0]] if beside_huge else ["sleep", "2"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as other:
            waits = []
            for path in paths[1:]:
                if other.poll() is None:
                    start = time.perf_counter()
                    path.read_bytes()
                    waits.append(time.perf_counter() - start)
        return max(waits), None


def searching(bench: Bench, forms: Forms) -> None:
    contenders = forms.contenders()
    cold = {name: partial(first_search, "grep -r", mount) for name, mount in contenders.items()}
    cold = {"squashfuse_ll": cold["squashfuse_ll"]} | cold
    del cold["local disk"]
    cold["export, then grep"] = partial(export_and_grep, forms.blob)
    cold["morphfs, after find"] = partial(first_grep_after_find, contenders["morphfs"])
    cold["morphfs, rg"] = partial(first_search, "rg", contenders["morphfs"])
    bench.compare(f"first grep -r ({forms.label})", cold)
    with ExitStack() as stack:
        roots = {name: stack.enter_context(mount()) for name, mount in contenders.items()}
        for name in SEARCHES:
            trials = {contender: partial(search, name, root) for contender, root in roots.items()}
            for trial in trials.values():
                trial()
            bench.compare(f"repeated {name} ({forms.label})", trials)
    archives = {"tar": forms.tar, "tar.zst": forms.zst}
    bench.compare(
        f"first rg over a mounted archive ({forms.label})",
        {n: partial(first_search, "rg", partial(mounts.morphfs, a)) for n, a in archives.items()},
    )


def mounting(bench: Bench, forms: Forms) -> None:
    path, jq_filter = last_value(forms)

    def reading(mount: Callable, source: Path) -> Trial:
        return partial(mount_and_read, partial(mount, source), path)

    bench.compare(
        f"mount a blob and read one definition ({forms.label})",
        {
            "morphfs": reading(mounts.morphfs, forms.blob),
            "jq": partial(extract_with_jq, jq_filter, forms.blob),
        },
    )
    for archive in (forms.tar, forms.zst):
        bench.compare(
            f"mount {archive.name} and read one definition ({forms.label})",
            {m.__name__: reading(m, archive) for m in (mounts.ratarmount, mounts.morphfs)},
        )
    bench.compare(
        f"anonymous memory after reading everything ({forms.label})",
        {"morphfs": partial(memory, forms.blob, read_all=True)},
        rounds=1,
        unit="MB",
    )


def exporting(bench: Bench, blob: Path) -> None:
    commands = {f"export as {x}": ("export", blob, "OUT", "-o", f"layout={x}") for x in LAYOUTS}
    for title, arguments in ({"check": ("check", blob)} | commands).items():
        one = partial(command_time, *arguments, "-o", "jobs=1")
        bench.compare(title, {"one process": one, "every core": partial(command_time, *arguments)})


def reloading(bench: Bench, blob: Path) -> None:
    trials = {"mount": partial(mount_time, blob)}
    trials["reload, unread"] = partial(reload_time, blob, was_read=False)
    trials["reload, all read"] = partial(reload_time, blob, was_read=True)
    bench.compare("reload of one changed constant", trials)


def querying(bench: Bench, blob: Path, scratch: Path) -> None:
    edited, name = model.with_one_change(blob, scratch / "edited.json"), first_name(blob)
    trials = {
        "check": partial(command_time, "check", blob),
        "used-by --all": partial(command_time, "used-by", name, blob, "--all"),
        "diff of one constant": partial(command_time, "diff", blob, edited, "--allow", "patch"),
    }
    bench.compare(f"questions ({blob.stat().st_size / 10**6:.0f} MB)", trials)


def scaling(bench: Bench, blob: Path, megabytes: float, scratch: Path) -> None:
    blobs = {f"{megabytes:g} MB": blob}
    blobs[f"{megabytes * 10:g} MB"] = model.generate(scratch / "tenfold.json", megabytes * 10)
    bench.compare("mount time by size", {n: partial(mount_time, b) for n, b in blobs.items()})
    bench.compare(
        "anonymous memory after mounting, by size",
        {name: partial(memory, blob, read_all=False) for name, blob in blobs.items()},
        rounds=1,
        unit="MB",
    )
    huge = model.with_one_huge_value(scratch / "huge.json")
    bench.compare(
        "slowest first read of a small file",
        {
            "alone": partial(slowest_read, huge, beside_huge=False),
            "beside a 40 MB value": partial(slowest_read, huge, beside_huge=True),
        },
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", type=Path, help="a format 3 blob to use for every comparison")
    parser.add_argument("--copies", type=Path, metavar="BLOB", help="of this, for a generated one")
    parser.add_argument("--small", type=float, default=17, metavar="MB", help="for searches")
    parser.add_argument("--large", type=float, default=100, metavar="MB", help="for the rest")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--chart", type=Path, metavar="FILE.svg", help="draw the search results")
    arguments = parser.parse_args()
    bench = Bench(arguments.rounds)
    generate = partial(model.copies, arguments.copies) if arguments.copies else model.generate
    with tempfile.TemporaryDirectory() as directory:
        scratch = Path(directory)
        small, large = (
            arguments.source.resolve() if arguments.source else generate(scratch / name, size)
            for name, size in (("small.json", arguments.small), ("large.json", arguments.large))
        )
        if "searching" in arguments.only:
            searching(bench, Forms(small, scratch / "small"))
        if "mounting" in arguments.only:
            mounting(bench, Forms(large, scratch / "large"))
        if "reloading" in arguments.only:
            reloading(bench, large)
        if "exporting" in arguments.only:
            exporting(bench, large)
        if "querying" in arguments.only:
            querying(bench, large, scratch)
        if "scaling" in arguments.only and not arguments.source:
            scaling(bench, large, arguments.large, scratch)
    if arguments.chart:
        from chart import draw  # it alone needs matplotlib

        draw(
            {title: row for title, row in bench.results.items() if "squashfuse_ll" in row},
            arguments.chart,
        )


if __name__ == "__main__":
    main()
