"""What HermiT says of a snapshot, whatever the native engine thinks, and where the two disagree."""

from owlnest.errors import InconsistentError
from owlnest.evaluation.full.clauses import folded
from owlnest.evaluation.full.export import Export
from owlnest.evaluation.full.retrieval import Retrieval
from owlnest.evaluation.matching.clauses import is_constant, term_of
from owlnest.graph.vocabulary import OWL, is_blank
from owlnest.limits import Budget
from owlnest.ontology.manchester import Manchester


def export_of(snapshot):
    return Export(snapshot.reasoner.model, snapshot.dataset.edges, Manchester({}), Budget(timeout=300))


def hermit_rows(snapshot, queries):
    """The rows of queries that each fold into one clause, in the fewest runs. None if there is no model."""
    patterns = [snapshot.plan(query, Budget()).patterns[0] for query in queries]
    existential = frozenset().union(*(pattern.existential for pattern in patterns))
    clauses = [clause for pattern in patterns for clause in folded(pattern)]
    constants = {end: {term_of(end)} for clause in clauses for end in clause.ends if is_constant(end)}
    export = export_of(snapshot)
    try:
        found = Retrieval(export, existential, constants, Budget()).answers(clauses)
    except InconsistentError:
        return None
    assert not export.omissions
    return [
        {
            tuple(answer[name] for name in sorted(answer) if name not in constants)
            for answer in found[clause]
            if all(answer.get(name, term_of(name)) == term_of(name) for name in constants)
        }
        for clause in clauses
    ]


def term_rows(result):
    """Rows of terms in the order of their variables' names, without those about class expressions and owl:Thing."""
    columns = sorted(range(len(result.variables)), key=lambda place: result.variables[place])
    rows = (tuple(row[place].n3() for place in columns) for row in result)
    return {row for row in rows if not any(map(is_blank, row)) and row[1:] != (OWL.Thing,)}


def faults(snapshot, queries):
    """Each wrong verdict, wrong row, or missing row that the native engine does not own up to."""
    report, expected = snapshot.report, hermit_rows(snapshot, queries)
    if report.consistent != (expected is not None):
        return [f"wrongly called {'consistent' if report.consistent else 'inconsistent'}"] if report.complete else []
    found = []
    for query, rows in zip(queries, expected, strict=True) if report.consistent else ():
        result = snapshot.query(query)
        if wrong := term_rows(result) - rows:
            found.append(f"{query} has the wrong rows {sorted(wrong)}")
        if result.complete and (missing := rows - term_rows(result)):
            found.append(f"{query} is called complete, and lacks {sorted(missing)}")
    return found
