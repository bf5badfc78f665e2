"""Evaluating an expression over a table, a block of rows at a time."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from owlnest.evaluation.functions import arithmetic, casts, comparison, dates, regex, strings, term_functions
from owlnest.evaluation.functions.columns import TRUE, Column, Constant, TermColumn, TruthColumn
from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.oxigraph import call_oxigraph
from owlnest.evaluation.table import Table, reserve_rows
from owlnest.graph.arrays import NO_TERM, Ids, Mask
from owlnest.sparql.expressions import Call, Expression
from owlnest.sparql.patterns import Variable

_BLOCK_ROWS = 1 << 15

_BY_OXIGRAPH = (
    *("IRI", "URI", "STRLANG", "LANGMATCHES", "ENCODE_FOR_URI"),
    *("HOURS", "MINUTES", "SECONDS", "TIMEZONE", "TZ"),
    *("MD5", "SHA1", "SHA256", "SHA384", "SHA512"),
)
_ASSOCIATIVE = {"||", "&&", "CONCAT", "COALESCE"}


def _each(names: Iterable[str], function: Callable[..., Column]) -> dict[str, Callable[..., Column]]:
    return {name: partial(function, name) for name in names}


_FUNCTIONS: dict[str, Callable[..., Column]] = {
    "||": lambda left, right: TruthColumn(np.maximum(left.truths, right.truths), left.env),
    "&&": lambda left, right: TruthColumn(np.minimum(left.truths, right.truths), left.env),
    "!": lambda column: TruthColumn(TRUE - column.truths, column.env),
    "IN": comparison.one_of,
    "SAMETERM": comparison.same_term,
    "BOUND": term_functions.is_bound,
    "ISNUMERIC": term_functions.is_number,
    "IF": term_functions.choose,
    "COALESCE": term_functions.coalesce,
    "STR": term_functions.lexical_form,
    "LANG": term_functions.language,
    "DATATYPE": term_functions.datatype,
    "STRDT": term_functions.with_datatype,
    "STRLEN": strings.length,
    "SUBSTR": strings.substring,
    "CONCAT": strings.concatenate,
    "REGEX": regex.matches,
    "REPLACE": regex.replace,
    **_each(comparison.SIGNS, comparison.compare),
    **_each(arithmetic.FUNCTIONS, arithmetic.calculate),
    **_each(term_functions.KIND_TESTS, term_functions.is_of_kind),
    **_each(strings.TESTS, strings.find),
    **_each(strings.CASES, strings.change_case),
    **_each(strings.SIDES, strings.cut),
    **_each(dates.PARTS, dates.date_part),
    **_each(casts.TARGETS, casts.cast),
    **_each(_BY_OXIGRAPH, call_oxigraph),
}


class _Apply(NamedTuple):
    """Replace the last `arity` values on the stack with the function's value."""

    function: str
    arity: int


def evaluate(expression: Expression, table: Table, env: Environment) -> Ids:
    """The expression's value in each row, or NO_TERM where it is an error."""
    if isinstance(expression, Variable):
        return table.column(expression)
    ids = np.empty(table.size, np.int32)
    for rows, column in _blocks(expression, table, env.solution_serials([*table.columns.values()], ids), env):
        ids[rows] = column.ids
    return ids


def holds(expression: Expression, table: Table, env: Environment) -> Mask:
    """Where the expression's effective boolean value is true. An error is not."""
    mask = np.empty(table.size, np.bool_)
    for rows, column in _blocks(expression, table, env.serials(table.size), env):
        mask[rows] = column.truths == TRUE
    return mask


def _postfix(expression: Expression, env: Environment) -> Iterator[Variable | str | _Apply]:
    """The steps for a stack machine. Unlike recursion, this copes with a sum of thousands of terms."""
    pending: list[Expression | _Apply] = [expression]
    while pending:
        match step := pending.pop():
            case Call("NOW", ()):
                yield env.now
            case Call("CONCAT", ()):
                yield '""'
            case Call(function, (first, *rest)) if rest and function in _ASSOCIATIVE:
                # Two at a time, so that a long list never has all its columns in memory.
                for argument in reversed(rest):
                    pending += [_Apply(function, 2), argument]
                pending.append(first)
            case Call(function, arguments):
                pending += [_Apply(function, len(arguments)), *reversed(arguments)]
            case _:
                yield step


def _blocks(expression: Expression, table: Table, serials: range, env: Environment) -> Iterator[tuple[slice, Column]]:
    steps = list(_postfix(expression, env))
    terms = list(dict.fromkeys(step for step in steps if isinstance(step, str)))
    ids = env.add(terms)
    constants = {term: TermColumn(ids[place : place + 1], env) for place, term in enumerate(terms)}
    variables = {step for step in steps if isinstance(step, Variable)}
    reserve_rows(env.budget, min(table.size, _BLOCK_ROWS), len(variables))
    for start in range(0, table.size, _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        block, solutions = table.slice(rows.start, rows.stop), serials[rows]
        columns = {variable: TermColumn(block.column(variable), env) for variable in variables}
        stack: list[Column] = []
        for step in steps:
            match step:
                case Variable():
                    stack.append(columns[step])
                case _Apply(function, arity):
                    env.budget.check()
                    first = len(stack) - arity
                    stack[first:] = [_apply(function, stack[first:], solutions, env)]
                case _:
                    stack.append(Constant(step, constants[step], block.size))
        yield rows, stack.pop()


def _apply(function: str, arguments: list[Column], solutions: range, env: Environment) -> Column:
    match function, arguments:
        case "COALESCE", []:
            return TermColumn(np.full(len(solutions), NO_TERM, np.int32), env)
        case "BNODE", [label]:
            return term_functions.labelled_blank_nodes(label, solutions)
        case _, []:
            return term_functions.generate(function, len(solutions), env)
        case _:
            return _FUNCTIONS[function](*arguments)
