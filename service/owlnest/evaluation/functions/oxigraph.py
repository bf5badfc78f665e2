"""Functions that Oxigraph computes, once for each distinct tuple of arguments.

It rewrites literals into canonical form and has 64-bit integers, so it gets no function that could show either.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import cast

import numpy as np
import pyoxigraph

from owlnest.evaluation.functions.columns import Column, TermColumn, once_per_distinct
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.graph.arrays import Mask


def call_oxigraph(function: str, *arguments: Column, rows: Mask | None = None) -> TermColumn:
    """Apply a keyword, a cast or a binary operator in these rows, or in all.

    `function` is one of this package's own names. The arguments go into the query as terms, which are escaped.
    Blank nodes and malformed numbers are errors.
    """
    variables = [f"?a{place}" for place in range(len(arguments))]
    named = function[0].isalpha() or "://" in function
    call = f"{function}({', '.join(variables)})" if named else f" {function} ".join(variables)
    head = f"SELECT ?row ({call} AS ?value) {{ VALUES (?row {' '.join(variables)})"
    usable = np.logical_and.reduce(
        [argument.has(Kind.IRI, Kind.TAGGED) | argument.has(Kind.OTHER) for argument in arguments]
    )
    run = partial(_run, head, arguments[0].env.base)
    return once_per_distinct(run, arguments, usable if rows is None else usable & rows)


def _run(head: str, base: str | None, *columns: Sequence[str]) -> list[str]:
    data = "".join([f"({row} {' '.join(terms)})" for row, terms in enumerate(zip(*columns, strict=True))])
    results = [""] * len(columns[0])
    try:
        solutions = cast(pyoxigraph.QuerySolutions, _empty_store().query(f"{head} {{ {data} }} }}", base_iri=base))
    except SyntaxError:
        # Some term is one that Oxigraph refuses, such as an ill-formed IRI. That is an error for its own rows only.
        if len(results) == 1:
            return results
        halves = slice(len(results) // 2), slice(len(results) // 2, None)
        return [term for half in halves for term in _run(head, base, *(column[half] for column in columns))]
    for solution in solutions:
        if (value := solution[1]) is not None:
            results[int(solution[0].value)] = str(value)
    return results


@cache
def _empty_store() -> pyoxigraph.Store:
    return pyoxigraph.Store()
