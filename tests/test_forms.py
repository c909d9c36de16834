"""Format 4.1, envelopes, packages, zips, nested archives and projects."""

import gzip
import hashlib
import io
import json
import zipfile

import pytest
from support import (
    EXAMPLE,
    INT,
    MAIN,
    blob,
    cli,
    documents_of,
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
from morphfs.formats.envelope import SCHEMA
from morphfs.syntax.table import YAML

TREE = files_of(EXAMPLE)
PLAIN = blob({"f": value(7)})

pytestmark = pytest.mark.usefixtures("one_date")


def zip_of(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members:
            archive.writestr(
                name, content if isinstance(content, bytes | str) else json.dumps(content)
            )
    return buffer.getvalue()


def refused(source, cause, options=""):
    with pytest.raises(morphfs.MorphfsError, match=cause):
        morphfs.open(source, options)


def messages(source):
    return [problem.message for problem in morphfs.check(morphfs.open(source))]


def test_the_metadata_of_format_4_1_goes_through_a_tree_and_back(saved, tmp_path):
    text = json.dumps(PLAIN | {"formatVersion": "4.1.0", "$meta": "META", "extra": 1})
    source = saved(text.replace('"META"', '{"@graph":[0.10]}'))
    assert messages(source) == ["unknown member 'extra' is ignored"]
    morphfs.export(morphfs.open(source), tmp_path / "t")
    assert (tmp_path / "t/meta.json").read_text().split() == [
        "{",
        '"@graph":',
        "[",
        "0.10",
        "]",
        "}",
    ]
    assert morphfs.export(morphfs.open(tmp_path / "t"), tmp_path / "b.json") == []
    text = (tmp_path / "b.json").read_text()
    assert text.startswith('{"formatVersion":"4.1.0"') and '"$meta":{"@graph":[0.10]}' in text
    assert messages(saved(PLAIN | {"$meta": {}})) == ["unknown member '$meta' is ignored"]


def enveloped(document, **tables):
    return {"$schema": SCHEMA, "context": tables, "document": document}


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


def package(**changes):
    text = json.dumps(PLAIN)
    manifest = {
        "formatVersion": "0.1.0-draft.2",
        "version": "2.0.0",
        "ir": {"packageName": "acme/shop", "payload": {"path": changes.pop("path", "ir/a.json")}},
        "content": {"ir/a.json": f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"},
    }
    return {"manifest.json": manifest | changes, "ir/a.json": text, "README": "hi"}


def test_a_package_as_a_folder_or_an_archive(saved, tmp_path):
    inside = [(f"shop-2/{path}", content) for path, content in package().items()]
    for source in (
        write_tree(tmp_path / "p", package()),
        saved(zip_of(inside)),
        saved(tar_of(inside)),
    ):
        files = files_of(source)
        assert json.loads(files["format.json"])["version"] == "2.0.0" and messages(source) == []
        assert files.keys() == files_of(saved(PLAIN)).keys() | {"README", "manifest.json"}
    assert files_of(write_tree(tmp_path / "exported", files)) == files


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"content": {"README": "sha256:00"}}, "README does not match its digest"),
        ({"content": {"README": "md5:00"}}, "does not start with sha256:"),
        ({"content": {"gone": "sha256:00"}}, "names gone, which is not a file of the package"),
        ({"content": {"../outside.json": "sha256:00"}}, "leads outside the package"),
        ({"path": "ir/../../outside.json"}, "leads outside the package"),
        ({"path": "/etc/hostname"}, "leads outside the package"),
        ({"path": "link"}, "names link, which is not a file of the package"),
    ],
)
def test_packages_that_are_refused(tmp_path, changes, cause):
    folder = write_tree(tmp_path / "p", package(**changes))
    (folder / "link").symlink_to(write(tmp_path / "outside.json", PLAIN))
    refused(folder, f"manifest.json: .*{cause}")


def test_a_zip_follows_the_rules_for_tars(saved, tmp_path):
    root = write_tree(
        tmp_path / "z", {f"t/{path}": data for path, data in TREE.items()} | {"t/é": "x"}
    )
    shell("cd $1; ln -s é t/link; ln -s ../.. t/out; mkdir __MACOSX; zip -qry ../a.jar .", root)
    assert files_of(tmp_path / "a.jar", problems=(said := [])) == TREE | {"é": b"x", "link": b"x"}
    assert [problem.place for problem in said] == ["t/out"]
    two = saved(zip_of([("a/ir", PLAIN), ("b/ir", blob()), ("../c", "")]))
    refused(two, "several distributions.*leads outside")
    assert morphfs.open(two, "member=a").meta.definition_count() == 1
    refused(tmp_path / "a.jar", "more than 5 entries", "max_entries=5")


def test_a_zip_from_windows_has_backslashes(saved):
    members = [(zipfile.ZipInfo(path.replace("/", "\\")), data) for path, data in TREE.items()]
    for member, _ in members:
        member.create_system = 0
    assert files_of(saved(zip_of(members))) == TREE


def test_zips_that_are_refused_or_doubted(saved, tmp_path):
    data = zip_of([("ir", PLAIN)], zipfile.ZIP_STORED)
    shell("cd $1; zip -q -P secret e.zip $2", tmp_path, write(tmp_path / "ir", PLAIN).name)
    refused(tmp_path / "e.zip", "ir: it is encrypted")
    refused(saved(data[:-30]), "damaged or truncated zip")
    refused(saved(data.replace(b"acme", b"acne")), "ir: damaged.*CRC")
    refused(saved(zip_of([("ir", PLAIN)], zipfile.ZIP_BZIP2)), "not deflate")
    assert "comes before it" in messages(saved(data + data))[0]
    assert "follows its end" in messages(saved(data + b"text"))[0]


def test_a_zip_is_written_reproducibly(tmp_path, monkeypatch):
    for name, zone in (("a.zip", "UTC"), ("b.zip", "Asia/Tokyo")):
        monkeypatch.setenv("TZ", zone)
        assert cli("export", EXAMPLE, tmp_path / name).returncode == 0
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    shell("cd $1; unzip -q a.zip -d t", tmp_path)
    assert files_in(tmp_path / "t") == files_of(EXAMPLE)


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


@pytest.mark.parametrize("output", ["morphir-ir.json", ".morphir/out/compile.dest/morphir-ir.json"])
def test_a_project_is_mounted_inside_itself_and_followed(fuse, tmp_path, output):
    project = write_tree(tmp_path / "p", {"morphir.json": {}, "pkg/notes": "", output: PLAIN})
    assert cli("mount", "p", cwd=tmp_path).returncode == 0
    write(project / output, blob({"g": value()}))
    assert cli("reload", cwd=project).returncode == 0
    assert files_in(project / ".morphir-dist") == files_of(project / output) == files_of(project)
    assert cli("export", ".", "out", cwd=project).returncode == 0


def test_folders_that_need_a_pointer(tmp_path):
    outputs = {f".morphir/out/{name}/compile.dest/morphir-ir.json": PLAIN for name in "ab"}
    project = write_tree(tmp_path / "p", outputs)
    assert all(path in refusal(cli("info", project)) for path in outputs)
    refused(project / ".morphir/out/a", "use .*/a/compile.dest/morphir-ir.json")
    refused(write_tree(tmp_path / "new", {"morphir.json": {}}), "run `morphir make`")


def body_of(source):
    (file,) = (document for path, document in documents_of(source).items() if ".value" in path)
    return file["def"]["value"]["ExpressionBody"]["body"]


def test_older_spellings(saved, tmp_path):
    boxed = saved(blob({"f": value({"Literal": {"IntegerLiteral": {"value": 7, "note": "x"}}})}))
    assert body_of(boxed) == {"Literal": {"literal": {"IntegerLiteral": 7}}}
    assert messages(boxed) == ["unknown member 'note' of a literal is ignored"]

    hole = saved(blob({"f": value({"Hole": {"attributes": {}, "message": "later"}})}))
    morphfs.export(morphfs.open(hole), tmp_path / "again.json")
    for source in (hole, tmp_path / "again.json"):
        assert body_of(source) == {"Hole": {"attributes": {"extensions": {"message": "later"}}}}

    rule = {"inputTypes": [], "outputType": ["Unit", {}], "body": ["Update", {}, ["Unit", {}], []]}
    library = ["library", [["p"]], [], {"modules": [[[["m"]], {"values": [[["f"], rule]]}]]}]
    assert "UpdateRecord" in body_of(saved(library))
    assert morphfs.open(saved(library)).meta.format_version == "1.0.0"
