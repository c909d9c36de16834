"""The commands check and info."""

from argparse import Namespace

from morphfs.cli.arguments import Commands
from morphfs.cli.output import complain, counted, describe, say, say_json, say_table
from morphfs.plain import JsonObject
from morphfs.progress import on_terminal
from morphfs.queries.check import check as check_distribution
from morphfs.queries.info import summary_of
from morphfs.sources.opening import open_source


def check(arguments: Namespace) -> int:
    distribution = open_source(arguments.source, arguments.options).distribution
    problems = check_distribution(distribution, on_terminal)
    count = distribution.meta.definition_count()
    errors = sum(problem.severity == "error" for problem in problems)
    warnings = len(problems) - errors
    if arguments.json:
        listed = [problem._asdict() for problem in problems]
        say_json({"definitions": count, "errors": errors, "warnings": warnings, "problems": listed})
    else:
        for problem in problems:
            say(describe(problem))
        totals = (
            counted(count, "definition"),
            counted(errors, "error"),
            counted(warnings, "warning"),
        )
        say(f"{arguments.source}: {', '.join(totals)}")
    return int(errors > 0)


def info(arguments: Namespace) -> int:
    meta = open_source(arguments.source, arguments.options).distribution.meta
    for problem in meta.problems:
        complain(describe(problem))
    summary = summary_of(meta)
    if arguments.json:
        say_json(summary)
        return 0
    rows = [(label, summary[label]) for label in ("kind", "package", "version")]
    rows += [("format", summary["formatVersion"]), ("created", summary["created"])]
    rows += [("holds", _counts(summary)), ("resources", summary["resources"] or None)]
    for name, entry in summary["entryPoints"].items():
        rows.append(("entry point", f"{name} ({entry['kind']}): {entry.get('target')}"))
    for package in summary["dependencies"]:
        name = " ".join(filter(None, (package["package"], package["version"])))
        rows.append(("dependency", f"{name}: {_counts(package)}"))
    say_table(rows)
    return 0


def _counts(package: JsonObject) -> str:
    return ", ".join(counted(package[f"{noun}s"], noun) for noun in ("module", "type", "value"))


COMMANDS: Commands = {"check": check, "info": info}
