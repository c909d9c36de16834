"""Ordinary files read like clean ones; broken ones get one line."""

import gzip
import json
import resource
import tempfile
from pathlib import Path

import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    EXAMPLE,
    blob,
    cli,
    files_of,
    refusal,
    tar_of,
    write,
    write_tree,
)

import morphfs
from morphfs.options import Stage, parse_options

TEXT = EXAMPLE.read_text()


def indented(text):
    return json.dumps(json.loads(text), indent=4, ensure_ascii=False)


ORDINARY = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "PowerShell": lambda text: ("\ufeff" + indented(text).replace("\n", "\r\n")).encode(
        "utf-16-le"
    ),
    "UTF-16 without BOM": lambda text: text.encode("utf-16-be"),
    "blank lines": lambda text: f"\r\n\n{indented(text)}\n\n".encode(),
    "reversed keys": lambda text: json.dumps(dict(reversed(json.loads(text).items()))).encode(),
}


@pytest.mark.parametrize("save", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_files_read_like_clean_ones(saved, tmp_path, save, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    clean = files_of(EXAMPLE)
    assert files_of(saved(save(TEXT))) == clean
    assert files_of(saved(tar_of([("ir", save(TEXT))]))) == clean
    tree = {path: save(data.decode()) for path, data in files_of(EXAMPLE, "layout=doctree").items()}
    assert files_of(write_tree(tmp_path / "tree", tree)) == clean
    assert files_of(saved(tar_of(tree.items()))) == clean


@pytest.mark.parametrize("source", ["-", "/dev/stdin"])
def test_a_pipe_is_a_source(source):
    result = cli("info", source, input=gzip.compress(TEXT.encode()), text=False)
    assert b"example/lending" in result.stdout


def with_bad_checksum(data):
    return data[:-6] + bytes([data[-6] ^ 1]) + data[-5:]


BROKEN = {
    "empty file": b"",
    "truncated: the JSON stops at line 1, byte 5000": TEXT.encode()[:5000],
    "not valid JSON: .* at line 2, byte 23": '{"formatVersion": 3,\n  oops}',
    "trailing characters": TEXT + TEXT,
    "CRC check failed": with_bad_checksum(gzip.compress(TEXT.encode())),
    "not valid UTF-8 at line 1, byte [0-9]+; .*code page": TEXT.encode("cp1252"),
    "HTML page": "\n<!DOCTYPE html><html>",
    "Git LFS pointer": "version https://git-lfs.github.com/spec/v1\noid sha256:00\n",
    "truncated zip": b"PK\x03\x04\x14\0\0\0",
    "Amazon Ion, which is not read; convert": 'morphir::{formatVersion:"4.0.0"}',
    "Amazon Ion": b"\xe0\x01\x00\xea",
    "a Bundle of morphir-scala": {"formatVersion": 3, "distribution": ["Bundle", []]},
    "format version 5 is not supported": {"formatVersion": 5, "distribution": 0},
    "missing member 'formatVersion'": {"distribution": []},
    "morphir.json; use its folder": (EXAMPLE.parent / "morphir.json").read_bytes(),
    "manifest of a tree": files_of(EXAMPLE)["format.json"],
    "expected a Morphir distribution": {"name": "left-pad"},
    "neither Morphir JSON nor a tar": b"\x7fELF\x02",
    "nested more deeply": '{"distribution":' + "[" * 20_000_000,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_broken_files_are_refused_with_the_file_and_the_cause(saved, cause):
    source = saved(BROKEN[cause])
    with pytest.raises(morphfs.MorphfsError, match=f"^{source}: .*{cause}"):
        morphfs.open(source)


def test_mistaken_directories(tmp_path):
    assert "not a distribution" in refusal(cli("info", tmp_path))
    assert "nowhere: No such file" in refusal(cli("info", tmp_path / "nowhere"))


def test_no_room_for_the_snapshot_says_where_and_how_to_move_it(tmp_path):
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))  # noqa: E731
    message = refusal(cli("info", EXAMPLE, "-o", f"tmpdir={tmp_path}", preexec_fn=limit))
    assert f"snapshot in {tmp_path}" in message and "TMPDIR" in message


def test_no_control_character_reaches_the_terminal(saved):
    nasty = "\x1b[2J\x9b\n"
    entries = {nasty: {"kind": nasty, "target": nasty}}
    source = saved(
        blob({nasty: {nasty: 1}}, kind="Application", entryPoints=entries, version=nasty)
    )
    for command in (["check"], ["check", "--json"], ["info"], ["info", "--json"]):
        result = cli(*command, source)
        assert "[2J" in result.stdout and not {"\x1b", "\x9b"} & set(result.stdout + result.stderr)
    assert json.loads(result.stdout)["version"] == nasty


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("layuot=elm", "did you mean layout"),
        ("layout=yaml", "one of dist, doctree, elm"),
        ("only=a,b", "repeat only="),
        ("layout", "needs a value"),
        ("nowatch=1", "takes no value"),
        ("cache_size=-1", "a size"),
        ("umask=999", "octal"),
        ("uid=²", "a number"),
        *(
            (f"version={bad}", "SemVer")
            for bad in ("1.2", "v1.2.3", "01.2.3", "1.2.3-01", "1.2.3\n")
        ),
    ],
)
def test_bad_options(text, cause):
    with pytest.raises(morphfs.MorphfsError, match=cause):
        parse_options(text)


def test_good_options():
    options = parse_options('rw,nofail,x-systemd.automount,cache_size=2MiB,member="a,b",log=/c\\,d')
    assert (options.cache_size, options.member, options.log) == (2 << 20, "a,b", "/c,d")
    with pytest.raises(morphfs.MorphfsError, match="does not apply"):
        parse_options("allow_other", Stage.LAY_OUT)


@pytest.mark.parametrize(
    "generic",
    ["nosymfollow", "ro=recursive", "rprivate", "uhelper=udisks2", 'context="a:b:c:s0:c1,c2"'],
)
def test_the_generic_options_of_mount_are_taken(generic):
    assert parse_options(f"{generic},nowatch") == parse_options("nowatch")


def parts_of(document):
    for key in document if isinstance(document, dict) else range(len(document)):
        yield document, key
        if isinstance(document[key], dict | list):
            yield from parts_of(document[key])


def damaged_json(random, data):
    document = json.loads(data)
    for _ in range(random.randint(1, 3)):
        parts = list(parts_of(document)) or [({}, "")]
        holder, key = random.choice(parts[: random.choice([12, 80, len(parts)])])
        other, other_key = random.choice(parts)
        donated = json.loads(json.dumps(other[other_key])) if other else None
        holder[key] = random.choice(
            [None, 1, 1e30, "", "-", "\ud800", [], [[]], {}, {"a": 1}, donated]
        )
    return json.dumps(document).encode()


def damaged_bytes(random, data):
    at = random.randrange(len(data))
    return (
        data[:at]
        + random.randbytes(random.randint(0, 2))
        + data[at + random.choice([1, 600, 10**6]) :]
    )


def assert_refused_or_whole(source):
    try:
        distribution = morphfs.open(source)
        trees = [files_of(source, f"layout={layout}") for layout in ("dist", "doctree", "elm")]
    except morphfs.MorphfsError as error:
        assert str(error)
        return
    count = len(list(distribution.meta.definitions()))
    for files in trees[:2]:
        assert sum(path.endswith((".type.json", ".value.json")) for path in files) >= count
    assert all(problem.place and problem.message for problem in morphfs.check(distribution))


@settings(max_examples=settings.default.max_examples * 2)
@given(
    st.randoms(use_true_random=True), st.sampled_from(["v3", "v4", "dist", "doctree", "tar.zst"])
)
def test_damaged_input_is_refused_cleanly_or_read_whole(random, form):
    damage = random.choice([damaged_json, damaged_json, damaged_bytes])
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source.json")
        if form == "v4":
            morphfs.export(morphfs.open(EXAMPLE), source)
        if form in ("v3", "v4"):
            write(source, damage(random, (source if form == "v4" else EXAMPLE).read_bytes()))
        elif form == "tar.zst":
            write(
                source, zstandard.compress(damaged_bytes(random, tar_of(files_of(EXAMPLE).items())))
            )
        else:
            files = files_of(EXAMPLE, f"layout={form}")
            path = random.choice(list(files))
            write(source, tar_of((files | {path: damage(random, files[path])}).items()))
        assert_refused_or_whole(source)
