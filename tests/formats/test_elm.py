"""scripts/elm-round-trip has the compiler judge this layout. These tests need no compiler."""

import json

import pytest
from support import EXAMPLE, INT, ROOT, blob, files_in, files_of, value

HERE = "acme/shop:main#"
SDK = "morphir/SDK:"


def apply(function, *arguments):
    for argument in arguments:
        function = {"Apply": {"function": function, "argument": argument}}
    return function


def named(name):
    return {"AsPattern": {"pattern": {"WildcardPattern": {}}, "name": name}}


def function(name, body):
    return {"Lambda": {"pattern": named(name), "body": body}}


@pytest.fixture
def printed(saved):
    return lambda source: files_of(saved(source), "layout=elm")["src/Acme/Shop/Main.elm"].decode()


def test_source_in_elm_format_style_comes_back_letter_for_letter():
    """tests/data/tricky/morphir-ir.json is what `morphir make` made of the sources beside it."""
    project = ROOT / "tests/data/tricky"
    files = files_of(project / "morphir-ir.json", "layout=elm")
    del files["morphir.json"]
    assert files == {f"src/{path}": data for path, data in files_in(project / "src").items()}


def test_the_example_reads_like_its_source():
    files = files_of(EXAMPLE, "layout=elm")
    assert json.loads(files["morphir.json"])["exposedModules"] == [
        "Application",
        "Eligibility",
        "Pricing",
    ]
    original = (EXAMPLE.parent / "src/Example/Lending/Eligibility.elm").read_text()
    text = files["src/Example/Lending/Eligibility.elm"].decode()
    assert text.split("\n\n\n")[0] == original.split("\n\n\n")[0]
    assert original[original.index("{-| One objection") : original.index("objections :")] in text


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (apply("g", -1, -0.5), "g (-1) (-0.5)"),
        (apply("morphir/sdk:basics#negate", -1), "negate (-1)"),
        ([function("x", function("x", ["x", "y"]))], "[ \\x x_ -> [ x_, y ] ]"),
        ([function("f", [f"{HERE}f", "f"])], "[ \\f_ -> [ f, f_ ] ]"),
        ([function("pi", ["morphir/sdk:basics#pi", "pi"])], "[ \\pi -> [ Basics.pi, pi ] ]"),
        ([function("rule1", function("rule-1", "rule1"))], "[ \\rule1 rule1_ -> rule1 ]"),
        ({"Field": {"target": apply("g", "x"), "name": "type"}}, "(g x).type_"),
        ({"Field": {"target": {"Constructor": f"{HERE}c"}, "name": "n"}}, "(C).n"),
        ("2-nd", "n_2Nd"),
        (apply("morphir/sdk:basics#power", -2, 2), "(-2) ^ 2"),
        ({"Tuple": ["x"]}, "(x {- a tuple of one -})"),
        ({"UpdateRecord": {"target": "x", "fields": {}}}, "x"),
        ({"LetRecursion": {"definitions": {}, "in": "x"}}, "x"),
        (
            {"UpdateRecord": {"target": apply("g", "x"), "fields": {"n": 1}}},
            "let\n        record =\n            g x\n    in\n    { record | n = 1 }",
        ),
        (
            apply("morphir/sdk:list#sum", apply("morphir/sdk:list#map", "g" * 50, "x" * 50)),
            f"{'x' * 50}\n        |> List.map {'g' * 50}\n        |> List.sum",
        ),
        ([apply(f"{HERE}g", apply(f"{HERE}h", "x"))], "[ g (h x) ]"),
        ([apply(f"{HERE}g", 1, apply(f"{HERE}h", "x"))], "[ x |> h |> g 1 ]"),
        ([apply(f"{HERE}g", *[apply(f"{HERE}h", x) for x in "xy"])], "[ g (h x) (h y) ]"),
        (apply(function("y", "y"), "x"), "x |> (\\y -> y)"),
        (
            apply(f"{SDK}maybe#map-2", "g", *[apply(f"{SDK}string#to-int", x) for x in "xy"]),
            "Maybe.map2 g (String.toInt x) (String.toInt y)",
        ),
        (apply(f"{SDK}basics#or", "a", apply(f"{SDK}basics#and", "b", "c")), "a || (b && c)"),
        (
            {"Record": {"a": "x" * 50, "b": "y" * 50}},
            f"{{ a = {'x' * 50}\n    , b = {'y' * 50}\n    }}",
        ),
        (
            {"Literal": {"DecimalLiteral": "1.50"}},
            'Debug.todo "decimal 1.50" {- Elm has no decimal literals -}',
        ),
        (
            {"Hole": {"reason": {"DeletedDuringRefactor": {"tx-id": "-}"}}}},
            'Debug.todo "hole" {- deleted during refactoring - } -}',
        ),
    ],
)
def test_expressions(printed, body, expected):
    assert printed(blob({"f": value(body)})).partition("f =\n    ")[2] == expected + "\n"


def custom(*constructors):
    return {"CustomTypeDefinition": {"constructors": {name: [] for name in constructors}}}


NEIGHBOURS = {
    "north/rates": {"types": {"band": custom("high", "polar")}, "values": {"rate": value()}},
    "south/rates": {"types": {"band": custom("high")}, "values": {"rate": value()}},
    "base/main": {"types": {"verdict": custom("ok", "fine")}, "values": {"only": value()}},
    "dict": {"values": {"get": value()}},
}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("acme/shop:north/rates#rate", "NorthRates.rate"),
        ("acme/shop:base/main#only", "BaseMain.only"),
        ("acme/shop:dict#get", "ShopDict.get"),
        ("other:rates#rate", "Other.Rates.rate"),
        (f"{SDK}dict#get", "Dict.get"),
        (f"{SDK}basics#max", "max"),
        ({"Constructor": "acme/shop:north/rates#high"}, "NorthRates.High"),
        ({"Constructor": "acme/shop:north/rates#polar"}, "Polar"),
        ({"Constructor": "acme/shop:base/main#fine"}, "BaseMain.Fine"),  # it would bring Ok along
        ({"Constructor": f"{SDK}result#ok"}, "Ok"),
    ],
)
def test_a_name_is_short_only_if_nothing_in_the_distribution_shares_it(printed, body, expected):
    text = printed(blob(modules={"main": {"values": {"f": value(body)}}} | NEIGHBOURS))
    assert text.endswith(f"f =\n    {expected}\n")


def test_a_type_that_another_module_has_too_is_qualified(printed):
    inputs = {"a": "acme/shop:north/rates#band", "b": "acme/shop:base/main#verdict"}
    text = printed(blob(modules={"main": {"values": {"f": value(inputs=inputs)}}} | NEIGHBOURS))
    assert "f : NorthRates.Band -> Verdict -> Int" in text


def test_a_signature_that_the_compiler_made_up_is_left_out(printed):
    assert "f :" not in printed(blob({"f": value(inputs={"parcel": "t-0"})}))


def test_what_elm_cannot_say_has_a_placeholder(printed):
    signature = {"inputTypes": {"n": INT}, "outputType": INT}
    externals = [{"targetPlatform": "js", "externalName": "abs"}]
    values = {
        "native": {"NativeBody": {**signature, "nativeInfo": {"hint": {"Arithmetic": {}}}}},
        "external": {"ExternalBody": {**signature, "externals": externals, "body": "n"}},
        "draft": {"IncompleteBody": {"incompleteness": {"Draft": {}}}},
        "promised": {"annotations": [f"{HERE}pure"], "inputs": {"n": INT}, "output": INT},
        "broken": {"Nonsense": 1},
    }
    text = printed(blob(values, {"key": {"OpaqueTypeSpecification": {}}, "bad": 7}))
    for expected in (
        'native n =\n    Debug.todo "native" {- Arithmetic -}',
        "external n =\n    -- external: abs on js\n    n",
        'draft =\n    Debug.todo "incomplete" {- draft -}',
        f'-- @{HERE}pure\npromised : Int -> Int\npromised n =\n    Debug.todo "specification"',
        'broken =\n    Debug.todo "undecodable" {- cannot be decoded: unknown value body',
        "type Key\n    = PlaceholderKey {- opaque",
        "type Bad\n    = PlaceholderBad {- cannot be decoded",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("doc", "comment"),
    [
        ("ends -} early", "{-| ends - } early\n-}"),
        ("opens {- only", "{-| opens { - only\n-}"),
        (" {-} ", "{-| { - } -}"),
        (" brace {", "{-| brace {\n-}"),
        ("bell\a\r\nnext", "{-| bell\\u0007\nnext\n-}"),
    ],
)
def test_no_doc_can_close_its_comment(printed, doc, comment):
    assert f"\n\n\n{comment}\nf : Int\n" in printed(blob({"f": value(doc=doc)}))
