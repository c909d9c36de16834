"""Copies of the lending example, with other sidecars."""

import json
import shutil

from support import EXAMPLE, files_of, write_tree

TOP = "sidecars/pkg/example/lending"
MARKS = f"{TOP}/application/types/application.decorations.json"
RATE_CASES = f"{TOP}/pricing/values/interest-rate.tests.json"
APPLICATION = "Example.Lending:Application:application.type"
TESTS, STORAGE = "morphir-tests.json", "personal-data.json"


def project(root, files=None, edit=None):
    shutil.copytree(EXAMPLE.parent, root, ignore=shutil.ignore_patterns("src", ".*"))
    if edit:
        assert edit[0] in EXAMPLE.read_text()
        (root / EXAMPLE.name).write_text(EXAMPLE.read_text().replace(*edit))
    return write_tree(root, files or {})


def suite(*entries):
    """Each entry is `module.name` and its cases."""
    return [
        [[[["example"], ["lending"]], [[module]], name.split("-")], cases]
        for full, *cases in entries
        for module, name in [full.split(".")]
    ]


def case(*inputs, output=0, description=""):
    return {"inputs": list(inputs), "expectedOutput": output, "description": description}


def declaring(**locations):
    return {"decorations": {id: {"storageLocation": path} for id, path in locations.items()}}


def shown(source, options="", problems=None):
    files = files_of(source, f"sidecars,{options}", problems)
    return {p: json.loads(data) for p, data in files.items() if p.startswith("sidecars/")}
