"""Build the tree of the layout that is asked for."""

from morphfs.errors import Problem
from morphfs.formats.v4.spelling import SPELLINGS
from morphfs.ir.distribution import Distribution
from morphfs.layouts import json_layouts
from morphfs.layouts.files import PassedFile
from morphfs.layouts.tree import PathError, Tree
from morphfs.options import Options
from morphfs.queries.view import Report, View


def build_tree(distribution: Distribution, options: Options, report: Report) -> Tree:
    """Decodes nothing. `report` hears of flaws now, and later as files are rendered."""
    tree, view = Tree(), View(distribution, report)
    for problem in distribution.meta.problems:
        report(problem)
    if options.layout in SPELLINGS:
        json_layouts.lay_out(tree, view, options)
    else:
        from morphfs.layouts import elm_layout  # only now, for a quicker start

        elm_layout.lay_out(tree, view, options)
    for path in distribution.meta.resources:
        try:
            tree.add(path, PassedFile(view, path))
        except PathError as error:
            report(Problem("warning", path, f"resource left out: {error}"))
    return tree
