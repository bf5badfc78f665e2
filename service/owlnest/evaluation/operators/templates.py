"""From rows to statements: the templates of CONSTRUCT and of updates, and DESCRIBE."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from owlnest.evaluation.scope import Matcher, Scope
from owlnest.evaluation.table import Table, reserve_rows
from owlnest.graph.arrays import NO_IDS, NO_TERM, Ids, as_ids
from owlnest.graph.dataset import NO_QUADS, Quads
from owlnest.graph.edges import NO_TRIPLES, Triples
from owlnest.graph.grouping import distinct_rows
from owlnest.graph.terms import BLANK, IRI, LITERAL, Terms
from owlnest.limits import Budget
from owlnest.sparql.algebra import QuadTemplate
from owlnest.sparql.patterns import Bgp, Node, TriplePattern, Variable
from owlnest.sparql.variables import is_blank_node, template_variables

_STATEMENT = TriplePattern(Variable("subject"), Variable("predicate"), Variable("object"))
DESCRIPTION = Bgp((_STATEMENT,))
"""What DESCRIBE matches for each resource."""


def makes_blank_nodes(template: Sequence[QuadTemplate]) -> bool:
    return any(map(is_blank_node, template_variables(template)))


def instantiate(template: Sequence[QuadTemplate], table: Table, terms: Terms, budget: Budget) -> Quads:
    """The distinct statements that the rows make. Those with an unbound variable, or that are not RDF, are left out."""
    if not template:
        return NO_QUADS
    reserve_rows(budget, table.size * len(template), 8)
    nodes = list(dict.fromkeys(node for quad in template for node in quad))
    # One column for each node of the template; no GRAPH gets NO_TERM.
    values = np.tile(terms.add_all(node if isinstance(node, str) else "" for node in nodes), (table.size, 1))
    for place, node in enumerate(nodes):
        if isinstance(node, Variable):
            values[:, place] = _new_blank_nodes(table.size, terms) if is_blank_node(node) else table.column(node)
    places = {node: place for place, node in enumerate(nodes)}
    quads = values[:, [places[node] for quad in template for node in quad]].reshape(-1, 4)
    subjects, predicates, objects, graphs = quads.T
    unnamed = np.tile([quad.graph is None for quad in template], table.size)
    valid = (terms.kinds(predicates) == IRI) & (subjects != NO_TERM) & (objects != NO_TERM)
    valid &= (terms.kinds(subjects) != LITERAL) & (unnamed | (graphs != NO_TERM) & (terms.kinds(graphs) != LITERAL))
    return distinct_rows(quads[valid])


def describe(nodes: Sequence[Node], table: Table, matcher: Matcher, scope: Scope) -> Triples:
    """What is said of the resources, and of every blank node that it leads to."""
    terms = scope.terms
    columns = (table.column(node) if isinstance(node, Variable) else terms.add_all([node]) for node in nodes)
    frontier = as_ids(np.unique(np.concatenate([NO_IDS, *columns])))
    frontier = frontier[np.isin(terms.kinds(frontier), (IRI, BLANK))]
    seen = np.zeros(len(terms), np.bool_)
    parts, size = [NO_TRIPLES], 0
    while len(frontier):
        seen[frontier] = True
        rows = matcher.match(DESCRIPTION, Table({_STATEMENT.variables[0]: frontier}, len(frontier)), distinct=True)
        size += rows.size
        reserve_rows(scope.budget, size, 3)
        parts.append(np.column_stack([rows.column(variable) for variable in _STATEMENT.variables]))
        objects = parts[-1][:, 2]
        blanks = as_ids(np.unique(objects[terms.kinds(objects) == BLANK]))
        frontier = blanks[~seen[blanks]]
    return np.concatenate(parts)


def _new_blank_nodes(count: int, terms: Terms) -> Ids:
    """Labelled by the size of the dictionary, which they add to, so no label comes twice."""
    first = len(terms)
    return terms.add_all("_:t" + pl.int_range(first, first + count, eager=True).cast(pl.String))
