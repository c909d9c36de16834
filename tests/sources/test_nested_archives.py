"""One archive inside another."""

import gzip
import json

import pytest
from support import (
    EXAMPLE,
    MAIN,
    PLAIN,
    blob,
    files_of,
    messages,
    refused,
    tar_of,
    zip_of,
)

import morphfs

TREE = files_of(EXAMPLE)

pytestmark = pytest.mark.usefixtures("one_date")


def test_one_archive_or_compressed_blob_inside_another(saved):
    tree, log = gzip.compress(tar_of(TREE.items())), gzip.compress(b"log")
    source = saved(zip_of([("out/tree.tgz", tree), ("log.gz", log)]))
    assert files_of(source) == TREE and "not shown: log.gz" in messages(source)[0]
    packed = gzip.compress(json.dumps(PLAIN).encode())
    assert files_of(saved(zip_of([("ir.gz", packed), ("note", "x")])))["note"] == b"x"
    several = saved(
        zip_of([("a.tgz", tree), ("b.zip", zip_of([("x/ir", PLAIN), ("y/ir", blob())]))])
    )
    refused(several, "several distributions; it holds a.tgz, b.zip")
    assert f"{MAIN}/values/f.value.json" in files_of(several, "member=b.zip/x")


def test_nesting_has_a_limit_and_sizes_add_up(saved):
    layers = [zip_of([("ir", PLAIN), ("padding", bytes(40_000))])]
    for _ in range(3):
        layers.append(zip_of([("inner", layers[-1]), ("padding", bytes(40_000))]))
    assert morphfs.open(saved(layers[2]), "max_size=130K").meta.definition_count() == 1
    refused(saved(layers[2]), "more than 102,400 bytes", "max_size=100K")
    refused(saved(layers[3]), "more than 3 archives")
