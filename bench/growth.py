"""Show that time and memory grow linearly: export a model, then one ten times its size."""

import subprocess
import tempfile
from pathlib import Path

import model
import orjson
from mounts import MORPHFS


def many_modules(scale: int) -> list[list]:
    return [model.Module(number).json() for number in range(100 * scale)]


def many_definitions(scale: int) -> list[list]:
    module = model.Module(0)
    return [module.json([module.value(serial) for serial in range(800 * scale)])]


def one_definition(scale: int) -> list[list]:
    module = model.Module(0)
    value = module.value(0)
    items = [module.expression(4) for _ in range(800 * scale)]
    value[1]["value"]["value"]["body"] = ["List", {}, items]
    return [module.json([value])]


def cost_of(source: Path, layout: str) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    command = ["/usr/bin/time", "-f", "%U %S %M", *MORPHFS, "export", "--force"]
    command += [source, source.with_suffix(".tar"), "-o", f"layout={layout},jobs=1"]
    user, system, peak = subprocess.run(command, capture_output=True, check=True).stderr.split()
    return float(user) + float(system), int(peak) / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for shape in (many_modules, many_definitions, one_definition):
            sources = [Path(scratch, f"{scale}.json") for scale in (1, 10)]
            for source in sources:
                modules = shape(int(source.stem))
                source.write_bytes(model.blob_of(list(map(orjson.dumps, modules))))
            for layout in ("dist", "doctree", "elm"):
                (time, memory), (more_time, more_memory) = (cost_of(s, layout) for s in sources)
                ratios = f"time x{more_time / time:4.1f}   memory x{more_memory / memory:4.1f}"
                print(f"{shape.__name__:<18}{layout:<9}{ratios}", flush=True)


if __name__ == "__main__":
    main()
