"""One version of a source, ready to be served."""

import logging
import os
import time
from collections.abc import Callable, Mapping
from itertools import count
from typing import NamedTuple

from morphfs.containers.origin import Origin
from morphfs.errors import Problem, about
from morphfs.fuse.answers import Answers
from morphfs.ir.distribution import Distribution
from morphfs.layouts.build import build_tree
from morphfs.layouts.tree import Tree
from morphfs.options import Options
from morphfs.queries.view import View
from morphfs.sources.opening import open_source

log = logging.getLogger("morphfs")


class Loaded(NamedTuple):
    tree: Tree
    origin: Origin
    serial: int
    answers: Answers
    torn_files: Callable[[], Mapping[str, str]] = dict
    doubt: str | None = None  # why the source may be half-written


class Loader:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._logged: set[Problem] = set()
        self._serials = count()

    def from_path(self, path: str) -> Loaded:
        distribution, origin, doubt = open_source(path, self._options)
        with about(path):
            loaded = self._laid_out(distribution, origin)
        return loaded._replace(torn_files=distribution.torn_files, doubt=doubt)

    def from_distribution(self, distribution: Distribution) -> Loaded:
        origin = Origin(os.getuid(), os.getgid(), 0o444, time.time_ns(), 0)
        return self._laid_out(distribution, origin)

    def _laid_out(self, distribution: Distribution, origin: Origin) -> Loaded:
        if only := self._options.only:
            from morphfs.queries.subset import subset  # only now, for a quicker start

            distribution = subset(distribution, only, inferred_types=self._options.inferred_types)
        tree = build_tree(distribution, self._options, self._log_once)
        answers = Answers(tree, View(distribution, self._log_once), self._options)
        return Loaded(tree, origin, next(self._serials), answers)

    def _log_once(self, problem: Problem) -> None:
        if problem not in self._logged:
            self._logged.add(problem)
            log.log(
                logging.ERROR if problem.severity == "error" else logging.WARNING, "%s", problem
            )
