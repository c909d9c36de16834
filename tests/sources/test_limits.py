import json
import resource
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import zstandard
from support import (
    MAIN,
    MORPHFS,
    blob,
    cli,
    files_of,
    refusal,
    rule_table,
    shell,
    tar_of,
    value,
    write_tree,
)

import morphfs


def nested(opening, core, closing, levels):
    return json.dumps(blob({"f": value("HERE")})).replace(
        '"HERE"', opening * levels + core + closing * levels
    )


SHAPES = {
    "else if": ('{"IfThenElse":{"condition":true,"then":1,"else":', "7", "}}", 1000),
    "calls": ('{"Apply":{"function":"g","argument":', "7", "}}", 1000),
    "lists": ("[", "7", "]", 2000),
    "lambdas": (
        '[{"Lambda":{"pattern":{"AsPattern":{"x":{"WildcardPattern":{}}}},"body":',
        "7",
        "}}]",
        700,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_two_thousand_levels_work_in_every_layout(saved, tmp_path, shape):
    source = saved(nested(*shape))
    for layout in ("dist", "doctree", "elm"):
        assert morphfs.export(morphfs.open(source), tmp_path / layout, f"layout={layout}") == []
    for stored in ("dist", "doctree"):
        assert files_of(tmp_path / stored, "layout=elm") == files_of(source, "layout=elm")
    assert max(map(len, files_of(source).values())) < 200 * shape[-1]


@pytest.mark.slow
def test_deep_definitions_are_decoded_side_by_side(saved):
    distribution = morphfs.open(saved(rule_table(12, 1500)))
    limits = set()

    def text_of(key):
        limits.add(sys.getrecursionlimit())
        return morphfs.to_json(distribution.content(key))["access"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(text_of, distribution.meta.definitions())) == ["Public"] * 12
    assert limits == {sys.getrecursionlimit()}


@pytest.mark.parametrize("levels", [5_000, 9_000])
def test_a_definition_past_the_limit_still_reads(saved, levels):
    source = saved(nested("[", "7", "]", levels))
    data = files_of(source)[f"{MAIN}/values/f.value.json"]
    assert b"[" * levels + b"7" in data and b"nested more than 8,000 levels" in data


@pytest.mark.parametrize("levels", [10**6, 10**7])
def test_millions_of_levels_crash_nothing(saved, tmp_path, levels):
    """How far Python follows them decides whether the source is refused, or the one definition."""
    result = cli("check", saved(nested("[", "7", "]", levels)))
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "nested more" in result.stdout + result.stderr
    deep = '{"def":' + "[" * levels + "]" * levels + "}"
    tree = write_tree(
        tmp_path / "t", {"format.json": {"package": "p"}, "pkg/p/m/values/f.value.json": deep}
    )
    assert "nested more" in refusal(cli("export", tree, tmp_path / "out", "-o", "layout=elm"))


def test_a_decompression_bomb_stops_within_caps_on_memory_and_disk(saved):
    bomb = zstandard.compress(b"{") + zstandard.compress(b" " * 2**26) * 16_000  # a terabyte

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**26, 2**26))

    assert "max_size" in refusal(cli("info", saved(bomb), "-o", "max_size=600M", preexec_fn=cap))


def test_a_long_run_within_the_limit_is_kept(saved):
    padding = bytes(5 * 2**20) + b"x" * 2**22 + b"end"
    source = saved(zstandard.compress(tar_of([("ir", blob()), ("padding", padding)])))
    assert files_of(source)["padding"] == padding


def test_too_many_entries_are_refused(saved, tmp_path):
    files = {"format.json": {"formatVersion": 4, "package": "p"}} | {
        f"note-{n}": "" for n in range(20)
    }
    many = blob({f"v{n}": value() for n in range(20)})
    for source in (saved(tar_of(files.items())), write_tree(tmp_path / "t", files), saved(many)):
        assert morphfs.open(source, "max_entries=21").meta.kind == "Library"
        with pytest.raises(morphfs.MorphfsError, match="more than 20 entries"):
            morphfs.open(source, "max_entries=20")


def test_a_very_deep_module_path_is_refused(saved):
    with pytest.raises(morphfs.MorphfsError, match="directories deep"):
        files_of(saved(blob(modules={"/".join("a" * 1500): {}})))


def test_no_room_for_a_deep_stack_is_one_line(saved):
    source = saved('{"formatVersion":4,"x":' + "[" * 5000 + "]" * 5000 + "}")
    said = shell('ulimit -v 150000; "$@" 2>&1 || true', *MORPHFS, "info", source)
    assert said.count("\n") == 1 and str(source) in said
