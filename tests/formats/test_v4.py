"""Each kind of rule in upstream's compatibility kit, and each early spelling, on our own examples.

In every row the first spelling is the canonical one, and all must be read and written as it.
"""

import json

import pytest
from support import INT, MAIN, alias, blob, documents_of, files_of, value

import morphfs
from morphfs.errors import DecodeError

LIST, SOME = "morphir/SDK:list#list", "acme/shop:main#some"
X, ONE, ANY = {"Variable": "x"}, {"Literal": {"IntegerLiteral": 1}}, {"WildcardPattern": {}}
BODY = {"ExpressionBody": {"inputTypes": {}, "outputType": INT, "body": ONE}}
SIGNATURE = {"inputTypes": {"n": INT}, "outputType": INT}
PLACE = {"source": {"startLine": 4, "startColumn": 2, "endLine": 4, "endColumn": 9}}
GONE = {"DeletedDuringRefactor": {"tx-id": "t7"}}
CONSTRUCTORS = {"some": [["item", "t"]], "none": []}
NOTES = [
    SOME,
    f"{SOME}:see: the policy",
    {"name": SOME},
    {"name": SOME, "arguments": [ONE, {"name": "why", "value": X}]},
]


def tagged(tag, *payloads):
    return [{tag: payload} for payload in payloads]


# fmt: off
TYPES = [
    ["t", *tagged("Variable", {"name": "t"}, {"attributes": {}, "name": "t"},
                  {"attrs": {}, "name": "t"})],
    tagged("Variable", {"attributes": PLACE, "name": "t"}),
    [INT, "morphir/sdk:basics#int", *tagged("Reference", INT, {"fqname": INT, "args": []},
        {"fqname": [[["morphir"], ["s", "d", "k"]], [["basics"]], ["int"]]})],
    [*tagged("Reference", [LIST, "t"], {"fqname": LIST, "args": ["t"]}),
        ["morphir/sdk:list#list", "t"]],
    [*tagged("Tuple", [LIST, "t"], {"elements": [LIST, "t"]}), [LIST, "t"], ["Tuple", LIST, "t"]],
    [{"Tuple": [INT, INT]}, ["morphir/sdk:basics#int", "morphir/sdk:basics#int"]],
    tagged("Record", {"fields": {"z": INT, "a": "t"}}, {"z": INT, "a": "t"},
           {"attrs": {}, "fields": {"z": INT, "a": "t"}}),
    tagged("Record", {"fields": {"fields": {"Unit": {}}}}, {"fields": {"Unit": {}}}),
    tagged("Record", {"fields": {"attributes": INT}}, {"attributes": INT}),
    tagged("ExtensibleRecord", {"variable": "r", "fields": {"n": INT}}),
    [*tagged("Function", {"parameterType": "t", "returnType": INT}, {"arg": "t", "result": INT},
             {"argumentType": "t", "returnType": INT}), ["Function", {}, "t", INT]],
    tagged("Unit", {}, {"attributes": {}}),
]
VALUES = [
    [ONE, 1, *tagged("Literal", 1, {"WholeNumberLiteral": 1}, {"IntegerLiteral": {"value": 1}},
                     {"attributes": {}, "literal": {"IntegerLiteral": 1}})],
    [{"Literal": {"FloatLiteral": 2.0}}, 2.0, {"Literal": {"FloatLiteral": 2}}],
    [{"Literal": {"BoolLiteral": False}}, False],
    tagged("Literal", {"IntegerLiteral": -(2**70)}),
    tagged("Literal", {"CharLiteral": "𝄞"}, {"CharLiteral": {"value": "𝄞"}}),
    *(tagged("Literal", {"DecimalLiteral": text}) for text in ("-0.00", "3.", ".25", "4E+2")),
    tagged("Literal", {"DocumentLiteral": {"value": [None, 2**63]}}),
    [X, "x", {"Variable": {"name": "x"}}],
    tagged("Variable", {"attributes": {**PLACE, "inferredType": INT}, "name": "x"}),
    [*tagged("Reference", SOME, {"fqname": SOME}), SOME],
    tagged("Constructor", SOME, {"fqname": SOME}),
    tagged("Tuple", [X, ONE], {"elements": ["x", 1]}),
    [*tagged("List", [X, ONE], {"items": [X, 1]}), ["x", 1]],
    tagged("Record", {"fields": {"n": ONE}}, {"n": 1}),
    tagged("Unit", {}),
    tagged("Field", {"target": X, "name": "n"}, {"subject": X, "fieldName": "n"},
           {"record": X, "fieldName": "n"}),
    tagged("FieldFunction", "n", {"name": "n"}, {"fieldName": "n"}),
    tagged("Apply", {"function": X, "argument": ONE}),
    tagged("Lambda", {"pattern": ANY, "body": X}, {"argumentPattern": ANY, "body": X}),
    tagged("LetDefinition", {"name": "x", "definition": BODY, "in": X},
           {"valueName": "x", "valueDefinition": BODY, "inValue": X},
           {"x": {"def": BODY, "inValue": X}}),
    tagged("LetRecursion", {"definitions": {"x": BODY}, "in": X},
           {"bindings": {"x": BODY}, "inValue": X}),
    tagged("Destructure", {"pattern": ANY, "value": ONE, "in": X}),
    tagged("IfThenElse", {"condition": X, "then": ONE, "else": X},
           {"condition": X, "thenBranch": ONE, "elseBranch": X}),
    tagged("PatternMatch", {"value": X, "cases": [{"pattern": ANY, "body": ONE}]},
           {"subject": X, "cases": [[ANY, ONE]]}),
    tagged("UpdateRecord", {"target": X, "fields": {"n": ONE}}, {"record": X, "updates": {"n": 1}}),
    tagged("Hole", {"reason": {"UnresolvedReference": {"target": SOME}}, "expectedType": INT}),
]
PATTERNS = [
    *(tagged(tag, {}, {"attributes": {}})
      for tag in ("WildcardPattern", "UnitPattern", "EmptyListPattern")),
    tagged("AsPattern", {"pattern": ANY, "name": "name"}, {"name": ANY}),
    [*tagged("TuplePattern", [ANY, ANY], {"patterns": [ANY, ANY]}), [ANY, ANY]],
    tagged("ConstructorPattern", {"fqname": SOME, "patterns": [ANY]},
           {"constructor": SOME, "args": [ANY]}),
    tagged("HeadTailPattern", {"head": ANY, "tail": ANY}),
    tagged("LiteralPattern", {"IntegerLiteral": 7}, 7, {"literal": {"IntegerLiteral": 7}}),
]
TYPE_DEFINITIONS = [
    tagged("TypeAliasDefinition", {"typeParams": [], "typeExp": INT}, {"body": INT},
           {"params": [], "body": INT}),
    tagged("CustomTypeDefinition",
           {"typeParams": ["t"], "access": "Private", "constructors": CONSTRUCTORS},
           {"params": ["t"], "constructors": {"access": "Private", "value": CONSTRUCTORS}},
           {"params": ["t"], "constructors": {"private": CONSTRUCTORS}},
           {"params": ["t"], "access": {"access": "Private", "value": CONSTRUCTORS}},
           {"params": ["t"], "accessControlledConstructors":
               {"Private": {"some": {"item": "t"}, "none": {}}}},
           {"params": ["t"], "access": "private",
            "constructors": [{"name": "some", "args": [["item", "t"]]}, {"name": "none"}]}),
    tagged("CustomTypeDefinition",
           {"typeParams": [], "access": "Public", "constructors": {"private": [["n", INT]]}},
           {"constructors": {"private": {"n": {"Reference": INT}}}}),
    tagged("IncompleteTypeDefinition",
           {"typeParams": [], "incompleteness": {"Draft": {}}, "partialTypeExp": INT}),
    tagged("IncompleteTypeDefinition", {"typeParams": [], "incompleteness": {"Hole": {
        "reason": {"TypeMismatch": {"expected": "Int", "found": ""}}, "partialBody": INT}}}),
]
CONVERSIONS = {"baseType": INT, "fromBaseType": SOME, "toBaseType": SOME}
TYPE_SPECIFICATIONS = [
    [{"OpaqueTypeSpecification": {}}, ["OpaqueTypeSpecification", []]],
    tagged("OpaqueTypeSpecification", {"typeParams": ["t"]}),
    tagged("TypeAliasSpecification", {"annotations": NOTES, "typeParams": [], "typeExp": INT}),
    tagged("CustomTypeSpecification", {"typeParams": ["t"], "constructors": CONSTRUCTORS}),
    tagged("DerivedTypeSpecification", {"typeParams": [], **CONVERSIONS}, {"details": CONVERSIONS}),
]
BINDING = {"targetPlatform": "jvm", "externalName": "Math.abs"}
BODIES = [
    [{"ExpressionBody": {**SIGNATURE, "body": X}}, {**SIGNATURE, "body": X},
     {**SIGNATURE, "body": {"ExpressionBody": {"body": X}}},
     {"ExpressionBody": {"inputTypes": [["n", INT]], "outputType": INT, "body": X}},
     {"ExpressionBody": {"inputTypes": {"n": {"type": INT}}, "outputType": INT, "body": X}}],
    tagged("NativeBody",
           {**SIGNATURE, "nativeInfo": {"hint": {"StringOp": {}}, "description": "d"}},
           {**SIGNATURE, "hint": {"StringOp": {}}, "description": "d"}),
    tagged("NativeBody",
           {**SIGNATURE, "nativeInfo": {"hint": {"PlatformSpecific": {"platform": "wasm"}}}}),
    tagged("ExternalBody", {**SIGNATURE, "externals": [BINDING]}, {**SIGNATURE, **BINDING}),
    tagged("ExternalBody", {**SIGNATURE, "externals": [BINDING], "body": X}),
    tagged("IncompleteBody",
           {"inputTypes": {}, "incompleteness": {"Hole": {"reason": GONE}}, "partialBody": X}),
]
VALUE_SPECIFICATIONS = [
    [{"output": INT}, {"inputs": {}, "output": INT}],
    [{"doc": "d", "annotations": NOTES, "inputs": {"n": INT}, "output": INT},
     {"doc": "d", "value": {"annotations": NOTES, "inputs": [["n", INT]], "output": INT}}],
]
WRAPPERS = [
    [{"Public": BODY}, {"pub": BODY}, {"public": BODY}, {"access": "Public", **BODY}, BODY],
    [{"Private": {"doc": "a\nb", **BODY}}, {"private": {"doc": "a\nb", "value": BODY}},
     {"access": "Private", "doc": ["a", "b"], "value": BODY},
     {"access": "Private", "value": {"doc": "a\nb", "value": BODY}}],
]
ROWS = [
    *(("type", [alias(node) for node in row]) for row in TYPES),
    *(("value", [value(node) for node in row]) for row in VALUES),
    *(("value", [value({"Lambda": {"pattern": p, "body": X}}) for p in row]) for row in PATTERNS),
    *(("type", [{"Public": node} for node in row]) for row in TYPE_DEFINITIONS),
    *(("type", row) for row in TYPE_SPECIFICATIONS),
    *(("value", [{"Public": node} for node in row]) for row in BODIES),
    *(("value", row) for row in VALUE_SPECIFICATIONS + WRAPPERS),
]
# fmt: on


@pytest.mark.parametrize(("sort", "spellings"), ROWS)
def test_every_spelling_is_written_canonically(sort, spellings):
    via_dist = morphfs.to_json(morphfs.from_json(sort, spellings[0]), "inferred_types")
    for spelling in [*spellings, via_dist]:
        written = morphfs.to_json(
            morphfs.from_json(sort, spelling), "layout=doctree,inferred_types"
        )
        assert json.dumps(written) == json.dumps(spellings[0]), spelling


@pytest.mark.parametrize(
    ("sort", "payload", "reason"),
    [
        ("type", alias({"Draft": {}}), "unknown type 'Draft'"),
        ("type", alias({"Unit": {"attributes": {"size": 1}}}), "unknown member 'size'"),
        ("type", alias({"Unit": {"attributes": {"constraints": 1}}}), "expected an object"),
        ("type", alias({"Record": {"fields": {"n": INT}, "open": True}}), "unknown member 'open'"),
        ("type", alias({"Record": {"a-b": INT, "a_b_c": INT, "aBC": INT}}), "both named"),
        ("type", {"TypeAliasDefinition": {"annotations": [], "body": INT}}, "unknown member"),
        ("type", {"priv": alias()["Public"]}, "unknown type definition 'priv'"),
        ("type", {"Private": alias()}, "disagree"),
        ("value", value({"External": {}}), "unknown value 'External'"),
        ("value", value({"Apply": {"function": X}}), "missing member 'argument'"),
        ("value", value({"Field": {"target": X, "subject": X, "name": "n"}}), "repeats"),
        ("value", value({"Hole": {"reason": {"Draft": {}}}}), "unknown reason"),
        ("value", value({"Literal": {"CharLiteral": "no"}}), "one character"),
        ("value", value({"Literal": {"IntegerLiteral": 1.5}}), "whole number"),
        ("value", value({"Literal": {"IntegerLiteral": True}}), "whole number"),
        ("value", value({"Literal": {"DecimalLiteral": "1,5"}}), "a decimal"),
        ("value", value({"Literal": {"DecimalLiteral": 1.5}}), "a string"),
        ("value", value(["Variable", {}, ["x"]]), "tagged array"),
        ("value", value(None), "expected a value, found null"),
    ],
)
def test_what_cannot_be_understood_is_not_guessed(sort, payload, reason):
    with pytest.raises(DecodeError, match=reason):
        morphfs.from_json(sort, payload)


def test_numbers_keep_their_digits(saved):
    document, huge = '{"rate": 0.10, "big": 1E400, "zero": -0}', "9" * 5000
    text = json.dumps(blob({"a": value({"Literal": {"DocumentLiteral": "A"}}), "b": value("B")}))
    files = files_of(saved(text.replace('"A"', document).replace('"B"', huge)))
    written = files[f"{MAIN}/values/a.value.json"].decode()
    assert '"rate": 0.10,' in written and '"big": 1E400,' in written and '"zero": -0' in written
    assert f'"IntegerLiteral": {huge}\n' in files[f"{MAIN}/values/b.value.json"].decode()


def test_an_undecodable_definition_still_reads(saved):
    payload = value({"Apply": {"function": X, "argument": {"Teleport": {}}}})
    documents = documents_of(saved(blob({"bad": payload, "good": value()})))
    place = ".Public.ExpressionBody.body.Apply.argument"
    assert documents[f"{MAIN}/values/bad.value.json"] == {
        "formatVersion": "4.0.0",
        "name": "bad",
        "def": payload,
        "$meta": {"error": f"unknown value 'Teleport' at {place}"},
    }
    assert "$meta" not in documents[f"{MAIN}/values/good.value.json"]


def test_a_blob_is_written_in_upstreams_spelling(saved, tmp_path):
    module = {"annotations": [SOME], "types": {}, "values": {"f": {"output": INT}}, "doc": "d"}
    entries = {"go": {"target": SOME, "kind": "job", "doc": "a\nb"}}
    code = {"main": {"Private": {"types": {"t": alias()}, "values": {}}}}
    for canonical in (
        blob(modules={"main": module}, kind="Specs", dependencies={"morphir/SDK": {"modules": {}}}),
        blob(modules=code, dependencies={"acme/ID": {"modules": {"m": module}}}),
        blob(
            modules=code,
            kind="Application",
            dependencies={"x": {"modules": code}},
            entryPoints=entries,
        ),
    ):
        morphfs.export(morphfs.open(saved(canonical)), tmp_path / "out.json", force=True)
        assert (tmp_path / "out.json").read_text() == json.dumps(canonical, separators=",:") + "\n"
