"""Morphir's own tools, for the scripts that let them judge morphfs. They need node and npm.

They are installed into build/compiler, unless MORPHIR names their `morphir` script.
"""

import json
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# 2.100.0 depends on an older release of itself that may not resolve.
COMPILER = {"morphir-elm": "2.100.0"}
PACKAGE_JSON = {"dependencies": COMPILER, "overrides": {"morphir-elm": COMPILER}}


@cache
def compiler() -> Path:
    if chosen := os.environ.get("MORPHIR"):
        return Path(chosen).resolve()
    home = ROOT / "build" / "compiler"
    script = home / "node_modules" / ".bin" / "morphir"
    if not script.exists():
        home.mkdir(parents=True, exist_ok=True)
        (home / "package.json").write_text(json.dumps(PACKAGE_JSON))
        subprocess.run(["npm", "install", "--ignore-scripts"], cwd=home, check=True)
    return script.resolve()


def run_tool(script: str, project: Path, *arguments: object, seconds: float | None = None) -> str:
    """`script` is a path in the package morphir-elm. Gives all that it prints."""
    # The tools recurse deeply; node's stack must fit inside the process's.
    node = "node --stack-size=60000"
    settings = project / "morphir.json"
    if settings.exists() and "dependencies" in json.loads(settings.read_text()):
        # `make` crashes if a dependency's closed file is collected, so it gets room for garbage.
        node += " --min-semi-space-size=512 --max-semi-space-size=512"
    command = ["sh", "-c", f'ulimit -s 65500; exec {node} "$@"', "-"]
    command += map(str, [compiler().parents[2] / script, *arguments])
    # To a file: node may exit before it has emptied its buffer into a pipe.
    with tempfile.TemporaryFile("w+") as said:
        subprocess.run(command, cwd=project, stdout=said, stderr=said, timeout=seconds)
        said.seek(0)
        return said.read()
