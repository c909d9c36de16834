"""A distribution that lives in a dict. Run it with a mount point; Ctrl-C unmounts."""

import sys

import morphfs

RATES = {"standard": 0.2, "reduced": 0.05}


class TaxRates:
    meta = morphfs.Meta(
        kind="Library",
        package=morphfs.Package("acme/tax", [morphfs.Module("rates", values=list(RATES))]),
        resources=["README"],
    )

    def content(self, key: morphfs.Key | str) -> morphfs.Definition | bytes:
        if isinstance(key, str):
            return b"Rates of value-added tax.\n"
        body = {"outputType": "morphir/SDK:basics#float", "body": RATES[key.name]}
        return morphfs.from_json("value", {"ExpressionBody": body})


if __name__ == "__main__":
    morphfs.mount(TaxRates(), sys.argv[1], "layout=elm")
