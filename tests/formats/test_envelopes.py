"""Envelopes, whose ids stand for names."""

import json

import pytest
from support import (
    INT,
    PLAIN,
    blob,
    documents_of,
    enveloped,
    files_of,
    messages,
    refused,
    tar_of,
    value,
    write_tree,
)

from morphfs.syntax.table import YAML

pytestmark = pytest.mark.usefixtures("one_date")


def test_an_id_means_what_belongs_at_its_place(saved):
    a = {"$name": "a"}
    tables = {"names": {"a": "x"}, "fqNames": {"a": INT}, "packagePaths": {"a": "acme/shop"}}
    data = {"Literal": {"DocumentLiteral": a}}

    def version_4(name, full, package):
        body = [{"Field": {"target": {"Variable": name}, "name": name}}, {"Reference": full}, data]
        custom = {
            "typeParams": [name],
            "constructors": {"c": [[name, {"Reference": [full, full]}]]},
        }
        types = {"t": {"CustomTypeDefinition": custom}}
        return blob({"f": value(body, inputs={"source": full})}, types, packageName=package)

    def version_3(name, full, package, module):
        whole = ["Reference", {}, full, []]
        body = [
            "Record",
            whole,
            [[name, ["Field", {}, ["Reference", {}, [package, module, name]], name]]],
        ]
        rule = {
            "inputTypes": [[name, {}, whole]],
            "outputType": ["Variable", {}, name],
            "body": body,
        }
        modules = [[module, {"values": [[name, rule]]}]]
        return {"formatVersion": 3, "distribution": ["Library", package, [], {"modules": modules}]}

    for compact, plain in [
        (version_4(a, a, a), version_4("x", INT, "acme/shop")),
        (version_3(a, a, a, a), version_3(["x"], INT, "acme/shop", [["m"]])),
    ]:
        envelope, expected = (
            enveloped(compact, modulePaths={"a": "m"}, **tables),
            files_of(saved(plain)),
        )
        assert b"$meta" not in b"".join(expected.values())
        for text in (envelope, YAML.write_file(envelope), tar_of([("ir", envelope)])):
            assert files_of(saved(text)) == expected


def test_any_file_of_a_tree_may_be_in_an_envelope(saved, tmp_path):
    names = {"names": {"f": "f"}, "fqNames": {"i": INT}, "modulePaths": {"m": "main"}}
    names["packagePaths"] = {"p": "acme/shop"}
    files = {}
    for path, document in documents_of(saved(PLAIN), "layout=doctree").items():
        text = json.dumps(document)
        for name, spelling in (entry for table in names.values() for entry in table.items()):
            text = text.replace(json.dumps(spelling), json.dumps({"$name": name}))
        assert "$name" in text
        files[path] = enveloped(json.loads(text), **names)
    for source in (write_tree(tmp_path / "t", files), saved(tar_of(files.items()))):
        assert files_of(source) == files_of(saved(PLAIN)) and messages(source) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"$schema": "https://example.org/2"}, "'https://example.org/2' is not known"),
        ({"critical": ["context", "context.prefixes"]}, "'context.prefixes' is critical"),
        ({"critical": "context"}, "expected an array.* at .critical"),
        ({"context": {}}, "has no 'i' in fqNames"),
        ({"context": {"names": {"i": "x" * 1025}}}, "longer than 1,024 bytes"),
        ({"context": {"names": {"1": "x"}}}, "an id of letters and digits"),
        ({"document": None}, "expected an object.* at .document"),
    ],
)
def test_envelopes_that_are_refused(saved, change, cause):
    envelope = enveloped(blob({"f": value(inputs={"x": {"$name": "i"}})}), fqNames={"i": INT})
    assert messages(saved(envelope | {"hint": 1})) == [
        "unknown member 'hint' of the envelope is ignored"
    ]
    refused(saved(envelope | change), cause)
