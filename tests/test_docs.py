"""The manual's terminal sessions are real."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from morphfs.options import OPTIONS
from morphfs.review.rules import RULES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda page: page.name
)
def test_sessions_print_what_the_page_shows(page, fuse, tmp_path):
    blocks = re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)
    lines = "".join(blocks).splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = os.environ | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "LC_ALL": "C",
    }
    result = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert script and result.stderr == ""
    assert result.stdout.splitlines() == [line for line in lines if not line.startswith("$ ")]


def test_the_first_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1])
    assert "example/lending:application#money An amount in euros" in capsys.readouterr().out


def test_every_option_is_in_the_manual():
    manual = (ROOT / "docs/commands.md").read_text()
    assert [name for name in OPTIONS if f"`{name}" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_manual_has_each_rule_as_it_is():
    page = (ROOT / "docs/verdicts.md").read_text()
    rows = re.findall(r"^\| `([a-z-]+)` \| (\w+) \| (\w+) \|", page, re.MULTILINE)
    listed = {name: (bump, behaviour == "yes") for name, bump, behaviour in rows}
    assert listed == {name: (rule.bump, rule.behaviour) for name, rule in RULES.items()}
