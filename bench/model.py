"""Generate format 3 blobs shaped like a compiler's: mostly small rules, a few long, all typed."""

import itertools
import random
from pathlib import Path

import orjson

NEEDLE = "maturity-bucket"
PACKAGE = [["bench"], ["bank"]]

_WORDS = [
    *("account", "amount", "asset", "balance", "cash", "class", "collateral", "currency"),
    *("deposit", "exposure", "flow", "funding", "haircut", "inflow", "level", "limit", "loan"),
    *("margin", "outflow", "product", "rate", "ratio", "reserve", "risk", "rule", "weight"),
]


def _sdk(module: str, *name: str) -> list:
    return [[["morphir"], ["s", "d", "k"]], [[module]], list(name)]


def _function(*types: list) -> list:
    return types[0] if len(types) == 1 else ["Function", {}, types[0], _function(*types[1:])]


def _public(doc: str, value: object) -> dict:
    return {"access": "Public", "value": {"doc": doc, "value": value}}


FLOAT = ["Reference", {}, _sdk("basics", "float"), []]
BOOL = ["Reference", {}, _sdk("basics", "bool"), []]


class Module:
    def __init__(self, number: int) -> None:
        self.random = random.Random(number)
        self.path = [self.words(1, number // 100), self.words(2, number)]
        self.fields = [self.words(2, index) for index in range(6)]
        self.fields += [NEEDLE.split("-")] * (number % 4 == 0)
        self.record = ["Reference", {}, [PACKAGE, self.path, ["position"]], []]

    def words(self, count: int, serial: int) -> list[str]:
        return [*self.random.sample(_WORDS, count), str(serial)]

    def operation(self, name: list[str], result: list, size: int) -> list:
        left = self.random.randint(0, size)
        function = ["Reference", _function(FLOAT, FLOAT, result), _sdk("basics", *name)]
        partial = ["Apply", _function(FLOAT, result), function, self.expression(left)]
        return ["Apply", result, partial, self.expression(size - left)]

    def expression(self, size: int) -> list:
        if size <= 0 and self.random.random() < 0.4:
            return ["Literal", FLOAT, ["FloatLiteral", self.random.randint(1, 999) / 100]]
        if size <= 0:
            target = ["Variable", self.record, ["position"]]
            return ["Field", FLOAT, target, self.random.choice(self.fields)]
        if self.random.random() < 0.25:
            test = self.operation(["less", "than"], BOOL, 0)
            return ["IfThenElse", FLOAT, test, *(self.expression(size // 2 - 1) for _ in "ab")]
        operator = self.random.choice(["add", "subtract", "multiply", "max"])
        return self.operation([operator], FLOAT, size - 1)

    def value(self, serial: int) -> list:
        name = self.words(3, serial)
        definition = {
            "inputTypes": [[["position"], self.record, self.record]],
            "outputType": FLOAT,
            "body": self.expression(int(self.random.lognormvariate(1.1, 1.3))),
        }
        return [name, _public(f" Section {serial}: the {' '.join(name[:3])}, in €.\n", definition)]

    def json(self, values: list[list] | None = None) -> list:
        record = ["Record", {}, [{"name": name, "tpe": FLOAT} for name in self.fields]]
        body = {
            "types": [[["position"], _public("", ["TypeAliasDefinition", [], record])]],
            "values": values or [self.value(n) for n in range(self.random.randint(1, 15))],
            "doc": None,
        }
        return [self.path, {"access": "Public", "value": body}]


def blob_of(modules: list[bytes]) -> bytes:
    package = {"modules": list(map(orjson.Fragment, modules))}
    return orjson.dumps({"formatVersion": 3, "distribution": ["Library", PACKAGE, [], package]})


def generate(path: Path, megabytes: float) -> Path:
    modules, size = [], 0
    for number in itertools.count():
        if size >= megabytes * 10**6:
            break
        modules.append(orjson.dumps(Module(number).json()))
        size += len(modules[-1])
    path.write_bytes(blob_of(modules))
    return path


def with_one_huge_value(path: Path) -> Path:
    """About 40 MB in `huge`, beside many small modules."""
    module = Module(0)
    huge = module.value(0)
    huge[0] = ["huge"]
    huge[1]["value"]["value"]["body"] = module.operation(["add"], FLOAT, 36_000)
    small = [orjson.dumps(Module(number).json()) for number in range(1, 400)]
    path.write_bytes(blob_of([orjson.dumps(module.json([huge])), *small]))
    return path


def copies(original: Path, path: Path, megabytes: float) -> Path:
    """Copies of a real model. Each has modules of its own, so no two share their types."""
    _, package, _, own = orjson.loads(original.read_bytes())["distribution"]
    modules, size = [], 0
    reference = b"[" + orjson.dumps(package) + b",["
    for number in itertools.count():
        if size >= megabytes * 10**6:
            break
        folder = ["copy", str(number)]
        renamed = b"[" + orjson.dumps(PACKAGE) + b",[" + orjson.dumps(folder) + b","
        for module, body in own["modules"]:
            modules.append(orjson.dumps([[folder, *module], body]).replace(reference, renamed))
            size += len(modules[-1])
    path.write_bytes(blob_of(modules))
    return path


def with_one_change(original: Path, path: Path) -> Path:
    path.write_bytes(original.read_bytes().replace(b'["FloatLiteral",', b'["FloatLiteral",-', 1))
    return path
