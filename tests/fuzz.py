"""Fuzz the readers with atheris. Only a MorphfsError may come out of them.

usage: scripts/setup fuzz && .venv/bin/python tests/fuzz.py TARGET -max_total_time=300
where TARGET is blob, tree, tar, compressed, yaml, envelope, container, names or options. Other
arguments are libFuzzer's.
"""

import json
import random
import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["morphfs"]):
    import morphfs
    import morphfs.layouts.elm_layout
    from morphfs.containers.compression import unpacked
    from morphfs.containers.snapshot import Room
    from morphfs.containers.stream import Stream
    from morphfs.containers.tar.archive import list_tar
    from morphfs.formats.outline import read_document
    from morphfs.formats.reading import read_fqname, read_name
    from morphfs.formats.v4.spelling import SPELLINGS, name_of_stem
    from morphfs.layouts.build import build_tree
    from morphfs.options import LAYOUTS, OPTIONS, Options, parse_options
    from morphfs.sources.discovery import distributions_in
    from morphfs.sources.forms import distribution_of
    from morphfs.sources.tree import StoredTree
    from morphfs.sources.unopened import File, Journey
    from morphfs.syntax.jsontext import loads_exactly
    from morphfs.syntax.table import JSON, YAML

import support
from containers.test_tar_members import (
    BROKEN,
    PLAIN,
    RARE,
    VERSION_1,
    patched,
    sparse,
    with_records,
)
from sources.test_bad_input import damaged_json
from strategies import Generator
from support import CODECS, EXAMPLE, as_bytes, files_of, rule_table, tar_of


def opened(data):
    options = Options(max_size=2**22)
    return distribution_of(File(memoryview(data)), Journey(options, Room(options)))


def read_everything(open_it):
    try:
        distribution = open_it()
        trees = [build_tree(distribution, Options(layout=name), id) for name in LAYOUTS]
    except morphfs.MorphfsError:
        return
    for tree in trees:
        for _, file in tree.walk():
            if file is not None:
                file.render()
    morphfs.check(distribution)


def blob(data):
    read_everything(lambda: opened(data))


def tree(data):
    """The input is one JSON object of paths and documents, so that both get mutated."""
    try:
        files = {path: json.dumps(file).encode() for path, file in json.loads(data).items()}
    except (ValueError, AttributeError, RecursionError):
        return
    distributions_in(files)
    read_everything(lambda: StoredTree(files, Room(Options())))


def tar(data):
    """Headers get their checksums mended, or few mutations would reach what lies behind them."""
    mended = data
    for start in range(0, len(data) - 511, 512):
        if data[start + 257 : start + 262] == b"ustar":
            mended = patched(mended, start, b"")
    for variant in {data, mended}:
        with suppress(morphfs.MorphfsError):
            list_tar(memoryview(variant), Room(Options(max_size=2**20, max_entries=9))).below(
                "", 100
            )


def compressed(data):
    with suppress(morphfs.MorphfsError):
        list(unpacked(Stream([data], 2**22), []))


def yaml(data):
    """What is taken must be JSON, and a mapping must come back the same from its canonical form."""
    try:
        document = loads_exactly(text := b"".join(YAML.as_json(data)))
    except morphfs.MorphfsError as error:
        assert "not valid JSON" not in str(error)
        return
    if document and isinstance(document, dict):
        assert b"".join(YAML.as_json(YAML.write_file(document))) == text


def envelope(data):
    with suppress(morphfs.MorphfsError):
        opened(data)
    with suppress(morphfs.MorphfsError):
        read_document(data, 1, JSON, Room(Options(max_size=2**22)).check_fits)


def container(data):
    """Zips, packages and archives inside archives."""
    with suppress(morphfs.MorphfsError):
        opened(data)


def names(data):
    text = data.decode(errors="surrogateescape")
    with suppress(morphfs.MorphfsError):
        read_fqname(text)
    for spelling in (text, text.split(",")):
        try:
            name = read_name(spelling)
        except morphfs.MorphfsError:
            continue
        for layout in SPELLINGS.values():
            assert read_name(layout.name(name)) == name_of_stem(layout.stem(name)) == name


def options(data):
    with suppress(morphfs.MorphfsError):
        parse_options(data.decode(errors="surrogateescape"))


def seeds(target, scratch):
    if target is options:
        return [f"{name}=1.0.0,rw".encode() for name in OPTIONS]
    if target is names:
        return [b"a/b:c#user-(i-d)", b"valueInUSD", b"a,b,1"]
    if target is tar:
        links = [("d/" + "a" * 120, "x"), ("d/b", b"2", "../e"), ("e", b"2", "d"), ("c", b"1", "e")]
        old_sparse = patched(patched(PLAIN, 156, b"S"), 386, b"%011o\0%011o\0" % (2, 3))
        tars = [
            *(tar_of(links, format) for format in (1, 2)),
            *RARE.values(),
            *BROKEN.values(),
            patched(old_sparse, 483, b"%011o" % 9),
            sparse("1,1,5,2"),
            with_records(VERSION_1, b"1\n2\n3\n".ljust(512, b"\0") + b"abc"),
        ]
        tars = [data[: len(data.rstrip(b"\0")) + 1536] for data in tars]
        return [*tars, *(tars[2] + pack(PLAIN) for pack in (bytes, *CODECS.values()))]
    if target is yaml:
        return [
            *files_of(EXAMPLE, "layout=doctree,syntax=yaml").values(),
            b"- [+1, .5, ~]\n- |\n a",
        ]
    if target is envelope:
        tables = {name: {"a": "p:m#a"} for name in ("names", "fqNames", "modulePaths")}
        texts = (json.dumps(support.PLAIN), rule_table(1, 1))
        documents = (re.sub(r'"morphir/[^"]*"|\["x"\]', '{"$name":"a"}', text) for text in texts)
        return [as_bytes(support.enveloped(json.loads(d), **tables)) for d in documents]
    if target is container:
        members = [*support.package().items()]
        zips = [support.zip_of(members, method) for method in (0, 8, 12, 14)]
        zips += [zips[1].replace(b"\0\0\x08\0", bytes([0, 0, n, 0])) for n in (9, 93, 95)]
        return [*zips, tar_of(members)[:4608], support.zip_of([("a.zip", zips[0])], 0)]
    if target is compressed:
        return [one(PLAIN) + two(b"{}") for one in CODECS.values() for two in CODECS.values()]
    sources = [EXAMPLE]
    for seed in range(40):
        sources.append(scratch / f"{seed}.json")
        morphfs.export(Generator(random.Random(seed)).distribution(), sources[-1])
    if target is blob:
        return [source.read_bytes() for source in sources]
    trees = [files_of(source, f"layout={layout}") for source in sources for layout in SPELLINGS]
    return [json.dumps({p: json.loads(d) for p, d in files.items()}).encode() for files in trees]


def mutate(data, max_size, seed):
    """Random bytes seldom get past the JSON parser, so half the mutations keep the syntax."""
    if seed % 2:
        with suppress(ValueError, TypeError, RecursionError):
            return damaged_json(random.Random(seed), data)[:max_size]
    return atheris.Mutate(data, max_size)


if __name__ == "__main__":
    target = {
        f.__name__: f
        for f in (blob, tree, yaml, envelope, container, tar, compressed, names, options)
    }[sys.argv[1]]
    with tempfile.TemporaryDirectory() as directory:
        (corpus := Path(directory, "corpus")).mkdir()
        for number, seed in enumerate(seeds(target, Path(directory))):
            (corpus / str(number)).write_bytes(seed)
        arguments = [sys.argv[0], *sys.argv[2:], str(corpus)]
        atheris.Setup(
            arguments, target, custom_mutator=mutate if target in (blob, tree, envelope) else None
        )
        atheris.Fuzz()
