import os
import pty
import resource
import signal
import subprocess

import pytest
from strategies import InMemory
from support import (
    EXAMPLE,
    MAIN,
    MORPHFS,
    blob,
    cli,
    files_in,
    files_of,
    refusal,
    shell,
    tar_of,
    value,
    write,
    write_tree,
)

import morphfs


@pytest.mark.parametrize("name", ["out.tar", "out.tar.gz", "out.tar.zst"])
def test_archives_are_reproducible_and_tar_reads_them(tmp_path, name):
    for copy in ("a", "b"):
        (tmp_path / copy).mkdir()
        assert (
            cli("export", EXAMPLE, tmp_path / copy / name, umask=0o77 * (copy == "a")).returncode
            == 0
        )
    assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    shell("mkdir x; tar -C x -xf $1", f"a/{name}", cwd=tmp_path)
    assert files_in(tmp_path / "x") == files_of(EXAMPLE)


@pytest.mark.parametrize("layout", ["dist", "doctree", "elm"])
def test_only_force_replaces_an_export(tmp_path, saved, layout):
    out = tmp_path / "out"
    assert cli("export", saved(blob()), out, "-o", f"layout={layout}").returncode == 0
    assert "--force" in refusal(cli("export", EXAMPLE, out))
    out.chmod(0o700)
    assert cli("export", EXAMPLE, out, "--force").returncode == 0
    assert out.stat().st_mode & 0o777 == 0o700
    assert files_in(out) == files_of(EXAMPLE)
    assert sorted(os.listdir(tmp_path)) == ["out", "source-0"]


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json", "morphir.json"])
def test_force_spares_a_directory_that_is_no_distribution(tmp_path, name):
    out = write_tree(tmp_path / "out", {name: {"formatVersion": 1, "package": "mine"}})
    assert "not a distribution" in refusal(cli("export", EXAMPLE, out, "--force"))
    assert os.listdir(out) == [name]


def test_force_spares_a_repository_but_not_its_copy(tmp_path):
    tree = write_tree(tmp_path / "tree", files_of(EXAMPLE) | {".git/HEAD": b"history"})
    assert "git" in refusal(cli("export", EXAMPLE, tree, "--force"))
    assert (tree / ".git/HEAD").read_bytes() == b"history"
    for _ in range(2):
        assert cli("export", tree, tmp_path / "copy", "--force").returncode == 0


def test_a_blob_names_a_crowded_folder_of_resources_once(tmp_path):
    resources = {f"docs/{number}": b"" for number in range(20)} | {"deco/a": b""}
    tree = write_tree(tmp_path / "tree", files_of(EXAMPLE) | resources)
    assert sorted(p.message for p in morphfs.export(morphfs.open(tree), tmp_path / "b.json")) == [
        "has no place for the 20 resources in docs/",
        "has no place for the resource deco/a",
    ]


def test_the_source_is_never_written_to(tmp_path):
    tree = write_tree(tmp_path / "tree", files_of(EXAMPLE))
    inner = write(tree / "ir.json", blob())
    (tmp_path / "link.json").symlink_to(inner)
    before = files_in(tree)
    for source, dest in [
        (tree, tree),
        (tree, tree / "x"),
        (inner, tree),
        (inner, tmp_path / "link.json"),
    ]:
        assert "would change the source" in refusal(cli("export", source, dest, "--force"))
    assert files_in(tree) == before


@pytest.mark.parametrize("name", ["out", "out.tar", "out.json"])
def test_a_failure_midway_leaves_what_was_there(tmp_path, name):
    morphfs.export(example := morphfs.open(EXAMPLE), tmp_path / name)
    before = files_in(tmp_path)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(morphfs.MorphfsError, match=f"{name}: File too large"):
            morphfs.export(example, tmp_path / name, "inferred_types", force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files_in(tmp_path) == before and os.listdir(tmp_path) == [name]


@pytest.mark.slow
@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_progress_shows_on_a_terminal_and_an_interruption_leaves_nothing(
    tmp_path, saved, interruption
):
    source = saved(blob({f"v{n}": value(list(range(30))) for n in range(40_000)}))
    ours, theirs = pty.openpty()
    with subprocess.Popen([*MORPHFS, "export", source, tmp_path / "out"], stderr=theirs) as export:
        os.close(theirs)
        shown = b""
        while b"% (" not in shown:
            shown += os.read(ours, 100)
        export.send_signal(interruption)
    os.close(ours)
    assert export.returncode == 128 + interruption and os.listdir(tmp_path) == [source.name]


def test_undecodable_definitions_are_written_and_reported(tmp_path, saved):
    source = saved(blob({"bad": {"Public": {"Nonsense": 1}}, "good": value()}))
    for name in ("tree", "again.tar", "blob.json"):
        result = cli("export", source, tmp_path / name)
        assert "bad" in refusal(result) and "Nonsense" in result.stderr
        source = tmp_path / name
        assert b"Nonsense" in files_of(source)[f"{MAIN}/values/bad.value.json"]


def test_a_blob_says_what_it_cannot_hold(tmp_path, saved):
    source = saved(tar_of([("ir.json", blob()), ("README", "")]))
    problems = morphfs.export(morphfs.open(source), tmp_path / "a.json", "version=1.0.0")
    assert [problem.message for problem in problems] == [
        "has no place for the resource README",
        "has no place for version 1.0.0 of acme/shop",
    ]
    twice = [morphfs.Package("x", version=version) for version in ("1.0.0", "2.0.0")]
    with pytest.raises(morphfs.MorphfsError, match="2 versions of x"):
        morphfs.export(
            InMemory(morphfs.Meta("Library", morphfs.Package("p"), twice), {}), tmp_path / "b.json"
        )


def test_a_resource_cannot_leave_the_destination(tmp_path):
    meta = morphfs.Meta("Library", morphfs.Package("p"), resources=["../out", "/root"])
    problems = morphfs.export(InMemory(meta, {}), tmp_path / "tree")
    assert len(problems) == 2 and list(files_in(tmp_path)) == ["tree/format.json"]


def test_all_but_mount_works_without_pyfuse3(tmp_path):
    write(tmp_path / "blocked/pyfuse3.py", "raise ImportError('no libfuse here')")
    env = os.environ | {"PYTHONPATH": str(tmp_path / "blocked")}
    out = tmp_path / "out"
    for command in (
        ["export", EXAMPLE, out],
        ["check", out],
        ["info", out],
        ["path", "decide", out],
        ["status"],
    ):
        assert cli(*command, env=env).returncode == 0
    assert "libfuse" in refusal(cli("mount", EXAMPLE, tmp_path / "mnt", env=env))


EXTERNAL = {"targetPlatform": "js", "externalName": "f"}
ODD_PATTERN = {"LiteralPattern": {"DocumentLiteral": {}}}


@pytest.mark.parametrize("name", ["out", "out.json"])
@pytest.mark.parametrize(
    ("model", "what"),
    [
        (blob({"f": value({"Hole": {"message": "later"}})}), "a Hole without a reason"),
        (
            blob({"f": value({"Lambda": {"pattern": ODD_PATTERN, "body": {"Unit": {}}}})}),
            "in a pattern",
        ),
        (
            blob({"f": {"ExternalBody": {"outputType": "a", "externals": [EXTERNAL] * 2}}}),
            "platform",
        ),
        (blob({"f": value()}, kind="Specs"), "a def where a spec belongs"),
        (blob(kind="Application", entryPoints={"go": {"kind": "job"}}), "has no target"),
    ],
)
def test_an_export_that_upstream_would_refuse_says_so(saved, tmp_path, name, model, what):
    (problem,) = morphfs.export(morphfs.open(saved(model)), tmp_path / name)
    assert problem.severity == "warning" and "refuse" in problem.message and what in problem.message
