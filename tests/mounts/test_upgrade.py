"""A daemon outlives the files that it was started from."""

import subprocess
from pathlib import Path

import pytest
import zstandard
from lsp.client import Editor
from support import (
    EXAMPLE,
    MORPHFS,
    SEVEN_ZIP,
    cli,
    eventually,
    files_in,
    files_of,
    morphfs_after,
    shell,
    status,
    write,
)

ONLY_THE_STANDARD_LIBRARY_STAYS = """
import os, sys

class Upgraded:
    def find_spec(name, *_):
        if os.path.exists(FLAG) and name.partition(".")[0] not in sys.stdlib_module_names:
            raise ImportError(f"{name} is of another release now")

sys.meta_path.insert(0, Upgraded)
"""


@pytest.mark.parametrize("layout", ["dist", "elm"])
def test_a_mount_needs_nothing_more_from_its_installation(fuse, tmp_path, layout):
    source, root = write(tmp_path / "model", EXAMPLE.read_bytes()), tmp_path / "m"
    prelude = f"FLAG = {str(flag := tmp_path / 'upgraded')!r}{ONLY_THE_STANDARD_LIBRARY_STAYS}"
    command = [*morphfs_after(prelude), "mount", source, root, "-o", f"layout={layout}"]
    subprocess.run(command, check=True)
    maps = Path(f"/proc/{status(root)['pid']}/maps")
    eventually(lambda: "inflate64" in maps.read_text())  # the last that it takes
    flag.touch()

    cli("export", EXAMPLE, tmp_path / "next.yaml")
    cli("export", EXAMPLE, tmp_path / "tree", "-o", "xref,version=2.0.0")
    shell(f"cd $1/tree; {SEVEN_ZIP} -mm=Deflate64 ../next.zip .", tmp_path)
    versions = [zstandard.compress((tmp_path / "next.yaml").read_bytes())]
    for version in [*versions, (tmp_path / "next.zip").read_bytes()]:
        write(source, version)
        assert cli("reload", root).stderr == ""
        assert files_in(root) == files_of(source, f"layout={layout}")
    assert "decide" in cli("used-by", "objections", root).stdout
    with Editor(MORPHFS, root) as editor:
        assert len(editor.request("workspace/symbol", query="baseRate")) == 1
