"""Small models that differ in one thing."""

from support import ROOT, blob, value

import morphfs

EDITS = ROOT / "tests/data/edits"  # each has the projects old and new, compiled by morphir-elm
HERE = "acme/shop:main#"
FLOAT = "morphir/SDK:basics#float"


def private(definition):
    return {"Private": definition["Public"]}


def custom(access="Public", **constructors):
    return {"Public": {"CustomTypeDefinition": {"access": access, "constructors": constructors}}}


def function(parameter, result):
    return {"Function": {"parameterType": parameter, "returnType": result}}


def record(**fields):
    return {"Record": {"fields": fields}}


def module(access="Public", **members):
    return blob(modules={"main": {access: members}})


def application(**entries):
    listed = {name: {"target": f"{HERE}f", "kind": "job"} | more for name, more in entries.items()}
    return blob({"f": value()}, kind="Application", entryPoints=listed)


def compiled(edit):
    return [morphfs.open(EDITS / edit / side) for side in ("old", "new")]
