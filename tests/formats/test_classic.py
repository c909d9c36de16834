import json

import pytest
from support import documents_of, files_of

import morphfs

FQ = [[["acme"]], [["main"]], ["t"]]
T = ["Reference", {}, FQ, []]
WRITTEN_T = {"Reference": {"fqname": "acme:main#t"}}


def v3(body, version=3):
    definition = {"inputTypes": [], "outputType": T, "body": body}
    values = [[["f"], {"access": "Public", "value": {"doc": "", "value": definition}}]]
    module = {"access": "Public", "value": {"types": [], "values": values, "doc": None}}
    package = {"modules": [[[["main"]], module]]}
    return {"formatVersion": version, "distribution": ["Library", [["acme"]], [], package]}


def body_of(source, options=""):
    file = documents_of(source, options)["pkg/acme/main/values/f.value.json"]
    return file["$meta"] if "$meta" in file else file["def"]["value"]["ExpressionBody"]["body"]


def test_format_1_has_its_own_wrappers_and_tags(saved):
    t = ["reference", {}, FQ, []]
    record = ["type_alias_definition", [["a"]], ["record", {}, [[["n"], t]]]]
    custom = ["custom_type_definition", [], ["private", [[["c"], [[["arg", "1"], t]]]]]]
    body = {
        "inputTypes": [[["x"], {}, t]],
        "outputType": t,
        "body": ["literal", {}, ["int_literal", 3]],
    }
    module = {
        "types": [[["r"], ["public", ["A record.", record]]], [["c"], ["private", ["", custom]]]],
        "values": [[["f"], ["public", body]]],
    }
    opaque = {"types": [[["o"], ["Hidden.", ["opaque_type_specification", []]]]], "values": []}
    dependencies = [[[["dep"]], {"modules": [{"name": [["m"]], "spec": opaque}]}]]
    package = {"modules": [{"name": [["main"]], "def": ["private", module]}]}
    source = {"formatVersion": 1, "distribution": ["library", [["acme"]], dependencies, package]}
    documents = documents_of(saved(source))

    assert documents["pkg/acme/main/module.json"]["access"] == "Private"
    assert documents["pkg/acme/main/types/r.type.json"]["def"] == {
        "access": "Public",
        "doc": "A record.",
        "TypeAliasDefinition": {
            "typeParams": ["a"],
            "body": {"Record": {"fields": {"n": WRITTEN_T}}},
        },
    }
    assert documents["pkg/acme/main/types/c.type.json"]["def"] == {
        "access": "Private",
        "CustomTypeDefinition": {
            "access": "Private",
            "constructors": {"c": [["arg-1", WRITTEN_T]]},
        },
    }
    assert documents["deps/dep/@/m/types/o.type.json"]["spec"] == {
        "doc": "Hidden.",
        "OpaqueTypeSpecification": {},
    }
    assert body_of(saved(source)) == {"Literal": {"literal": {"IntegerLiteral": 3}}}


def test_format_3_1_has_specs(saved):
    derived = [
        "DerivedTypeSpecification",
        [],
        {"baseType": T, "fromBaseType": FQ, "toBaseType": FQ},
    ]
    module = {"types": [[["d"], {"doc": "", "value": derived}]], "values": [], "doc": "M."}
    distribution = ["Specs", [["acme"]], [], {"modules": [[[["main"]], module]]}]
    documents = documents_of(saved({"formatVersion": "3.1.0", "distribution": distribution}))
    assert documents["format.json"]["distribution"] == "Specs"
    assert documents["pkg/acme/main/types/d.type.json"]["spec"] == {
        "DerivedTypeSpecification": {
            "baseType": WRITTEN_T,
            "fromBaseType": "acme:main#t",
            "toBaseType": "acme:main#t",
        }
    }


@pytest.mark.parametrize(
    ("literal", "written"),
    [
        (["FloatLiteral", 1], '"FloatLiteral": 1.0'),
        (["WholeNumberLiteral", 2**64 + 1], '"IntegerLiteral": 18446744073709551617'),
        (["WholeNumberLiteral", -(2**63) - 1], '"IntegerLiteral": -9223372036854775809'),
        (["WholeNumberLiteral", 1e21], '"IntegerLiteral": 1000000000000000000000'),
        (["DecimalLiteral", "2.50"], '"DecimalLiteral": "2.50"'),
        (["StringLiteral", "円"], '"StringLiteral": "円"'),
    ],
)
def test_literals_are_exact(saved, literal, written):
    data = files_of(saved(v3(["Literal", T, literal])))["pkg/acme/main/values/f.value.json"]
    assert f"{written}\n" in data.decode()
    assert data.decode() == json.dumps(json.loads(data), indent=2, ensure_ascii=False) + "\n"


def test_inferred_types_are_left_out_unless_asked_for(saved):
    source = saved(v3(["Unit", T]))
    assert body_of(source) == {"Unit": {}}
    assert body_of(source, "inferred_types") == {
        "Unit": {"attributes": {"inferredType": WRITTEN_T}}
    }


@pytest.mark.parametrize(("attribute", "kept"), [({"line": 3}, {"line": 3}), ([7], {"value": [7]})])
def test_any_other_attribute_becomes_an_extension(saved, attribute, kept):
    assert body_of(saved(v3(["Unit", attribute]))) == {"Unit": {"attributes": {"extensions": kept}}}


def test_an_error_says_where_in_the_payload(saved):
    error = body_of(saved(v3(["Tuple", T, [["Unit", T], ["Variable", T, 5]]])))["error"]
    assert error == "expected a name, found 5 at .value.value.body[2][1][2]"


@pytest.mark.parametrize("version", [2, "3", "3.0.0", 3.0, "3.1.2"])
def test_supported_versions(saved, version):
    assert body_of(saved(v3(["unit", {}], version))) == {"Unit": {}}


@pytest.mark.parametrize("version", [0, 5, "3.2.0", "4.2.0", "30"])
def test_a_later_version_is_refused_with_those_that_are_read(saved, version):
    with pytest.raises(morphfs.MorphfsError, match=rf"{version} is not supported.*4\.0 and 4\.1"):
        morphfs.open(saved(v3(["Unit", {}], version)))
