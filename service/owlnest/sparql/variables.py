"""Which variables a part of a query binds, and which it reads."""

from collections.abc import Iterable, Iterator

from owlnest.sparql.algebra import (
    Aggregation,
    Bind,
    Formula,
    Graph,
    Group,
    Minus,
    Optional,
    Part,
    QuadTemplate,
    Select,
    Step,
    Union,
    Values,
    walk,
)
from owlnest.sparql.expressions import Call, Expression
from owlnest.sparql.patterns import Bgp, Variable

_VOLATILE = {"RAND", "UUID", "STRUUID", "BNODE"}


def blank_variable(label: str | int) -> Variable:
    """A blank node of the query. One without a label gets a number, in a form that no label can have."""
    return Variable(label if isinstance(label, str) else f"_:.{label}")


def hidden_variable(number: int) -> Variable:
    """A variable for an intermediate value, such as an aggregate, which no query can name."""
    return Variable(f".{number}")


def is_blank_node(variable: Variable) -> bool:
    return variable.name.startswith("_:")


def named(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    """Those that the query's text calls variables: no blank nodes, and no hidden ones."""
    return tuple(variable for variable in variables if not variable.name.startswith(("_:", ".")))


def in_scope(step: Step) -> dict[Variable, None]:
    """The variables that some row may bind, in the order of the text."""
    found: dict[Variable, None] = {}
    for part in walk(step, lambda part: isinstance(part, Group | Union | Optional | Graph)):
        match part:
            case Bgp() | Values() | Select():
                found.update(dict.fromkeys(part.variables))
            case Bind(variable) | Graph(Variable() as variable):
                found[variable] = None
            case Aggregation(_, keys, aggregates):
                found.update(dict.fromkeys([*keys, *(variable for variable, _ in aggregates)]))
    return found


def always_bound(step: Step) -> set[Variable]:
    """Variables that every row binds, whatever the data."""
    match step:
        case Bgp():
            return set(step.variables)
        case Group(steps):
            return set().union(*map(always_bound, steps))
        case Union(branches):
            return set.intersection(*map(always_bound, branches))
        case Graph(name, pattern):
            return always_bound(pattern) | ({name} if isinstance(name, Variable) else set())
        case Values(variables, rows):
            return {name for place, name in enumerate(variables) if all(row[place] is not None for row in rows)}
        case Select(pattern, kept) | Aggregation(pattern, kept):
            return always_bound(pattern).intersection(kept)
        case Optional() | Minus() | Bind():
            return set()


def mentioned(part: Part) -> set[Variable]:
    """All variables that the part binds or reads. Of a subquery, only those that it selects."""
    found: set[Variable] = set()
    for inner in walk(part, lambda inner: not isinstance(inner, Select)):
        found.update(inner.variables if isinstance(inner, Select) else own_variables(inner))
    return found


def own_variables(part: Part) -> Iterable[Variable]:
    """The variables that stand in the part itself, and not just in its children."""
    match part:
        case Bgp() | Values():
            return part.variables
        case Bind(variable) | Graph(Variable() as variable):
            return (variable,)
        case Select(_, variables):
            return *variables, *expression_variables(*_expressions(part))
        case Aggregation(pattern, keys, aggregates):
            counts_rows = any(aggregate.argument is None for _, aggregate in aggregates)
            counted = named(in_scope(pattern)) if counts_rows else ()
            return *keys, *expression_variables(*_expressions(part)), *counted
        case _:
            return expression_variables(*_expressions(part))


def expression_variables(*expressions: Expression) -> list[Variable]:
    return [inner for inner in _subexpressions(expressions) if isinstance(inner, Variable)]


def template_variables(template: Iterable[QuadTemplate]) -> tuple[Variable, ...]:
    """The variables and blank nodes of a template."""
    return tuple(dict.fromkeys(node for quad in template for node in quad if isinstance(node, Variable)))


def calls_in(part: Part) -> Iterator[Call]:
    """The calls that stand in the part itself, and not just in its children."""
    return (inner for inner in _subexpressions(_expressions(part)) if isinstance(inner, Call))


def is_volatile(part: Part) -> bool:
    """Whether two equal rows can fare differently in the part itself, or in its formulas."""
    parts = walk(part, lambda inner: not isinstance(inner, Select | Aggregation))
    return any(call.function in _VOLATILE for inner in parts for call in calls_in(inner))


def _expressions(part: Part) -> list[Expression]:
    match part:
        case Formula(expression):
            return [expression]
        case Select(_, _, order):
            return [key.expression for key in order]
        case Aggregation(_, _, aggregates):
            return [aggregate.argument for _, aggregate in aggregates if aggregate.argument is not None]
        case _:
            return []


def _subexpressions(expressions: Iterable[Expression]) -> Iterator[Expression]:
    waiting = list(expressions)
    while waiting:
        yield (expression := waiting.pop())
        if isinstance(expression, Call):
            waiting += expression.arguments
