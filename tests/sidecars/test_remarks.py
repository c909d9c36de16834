import pytest
from sidecars.projects import STORAGE, TESTS, case, project, suite
from support import EXAMPLE, cli, eventually, files_of, write

from morphfs.browsing.messages import Question
from morphfs.lsp.trees import Trees
from morphfs.options import parse_options

PRICING = "src/Example/Lending/Pricing.elm"
CASE = '-- case "a year": months = 12, application = null, expects 1.5\n'


@pytest.fixture
def root(tmp_path):
    cases = suite(("pricing.monthly-payment", case(12, None, output=1.5, description="a year")))
    marks = {"Example.Lending:Pricing": "§ 20"}
    return project(tmp_path / "p", {TESTS: cases, STORAGE: marks})


def test_they_are_only_comments(root):
    lines = files_of(root, "layout=elm,sidecars")[PRICING].decode().splitlines(keepends=True)
    assert [line for line in lines if line.startswith("--")] == ['-- personal-data: "§ 20"\n', CASE]
    rest = "".join(line for line in lines if not line.startswith("--"))
    assert rest == files_of(root, "layout=elm")[PRICING].decode()
    for names in ([], ["Pricing"], ["monthlyPayment"]):
        assert CASE in cli("show", root, *names, "-o", "sidecars").stdout


def test_they_stay_short_comments_whatever_they_hold(root):
    awkward = case("\n-} {-|" * 99, 2, 3, description="two\nlines")
    write(root / TESTS, suite(("pricing.monthly-payment", *[awkward] * 12)))
    text = cli("show", root, "monthlyPayment", "-o", "sidecars").stdout
    lines = text.partition("{-|")[0].splitlines()
    assert all(line.startswith("-- ") and len(line) < 140 for line in lines)
    assert "--     input 3 = 3" in lines and lines[-1] == "-- and 2 more of its 12 cases"


def hover(path, word, options=""):
    lines = path.read_text().splitlines()
    row = next(n for n, line in enumerate(lines) if word in line and not line.startswith("--"))
    question = Question("hover", point=(row, lines[row].index(word) + 2))
    return Trees(parse_options(options)).ask(str(path), question).answer.hover.elm


def test_hover_and_lines_in_a_live_mount(root, mount):
    tree = mount(root, "layout=elm,sidecars,xref")
    assert hover(tree / PRICING, "monthlyPayment :").startswith(f"{CASE}monthlyPayment : Int")
    assert hover(tree / PRICING, "Example.Lending.Pricing").startswith("-- personal-data")
    write(root / TESTS, (EXAMPLE.parent / TESTS).read_bytes())
    eventually(lambda: "good credit" in (tree / PRICING).read_text())
    tag = next(t for t in (tree / "tags").read_text().splitlines() if t.startswith("interestRate"))
    line = int(tag.split("\t")[2].removesuffix(';"'))
    assert (tree / PRICING).read_text().splitlines()[line - 1].startswith("interestRate :")


def test_hover_in_an_exported_tree(root, tmp_path):
    cli("export", root, tmp_path / "out", "-o", "sidecars")
    path = tmp_path / "out/pkg/example/lending/pricing/values/monthly-payment.value.json"
    assert hover(path, "monthly-payment", "sidecars").startswith(CASE)
    assert CASE not in hover(path, "monthly-payment")
