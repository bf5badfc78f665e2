"""Knowledge bases made of nothing but citations."""

from owlnest.explanation.citations import Sources
from owlnest.explanation.support import Support
from owlnest.explanation.wording import Wording
from owlnest.limits import Budget
from tests.knowledge import EX, rows_of, snapshot_of


def loaded(citations):
    return snapshot_of("".join(citation.ntriples for citation in citations))


def cited(explanation):
    return [*explanation.facts, *explanation.axioms]


def texts(citations):
    return sorted(citation.text for citation in citations)


def all_steps(steps):
    for step in steps:
        yield step
        yield from all_steps(step.side_path)


def check_answer(snapshot, query, row):
    """The row is explained, its steps join up and carry all citations, and those alone give it again."""
    variables = snapshot.query(query).variables
    explanation = snapshot.explain(query, {name: EX + value for name, value in zip(variables, row, strict=True)})
    assert explanation.holds
    assert explanation.witnesses, explanation.message
    steps = [step for witness in explanation.witnesses for step in all_steps(witness.steps)]
    for path in (*(witness.steps for witness in explanation.witnesses), *(step.side_path for step in steps)):
        assert [step.source for step in path[1:]] == [step.target for step in path[:-1]]
    assert {end for step in steps for end in (step.source, step.target)} <= {each.id for each in explanation.objects}
    assert {citation for step in steps for citation in cited(step)} == set(cited(explanation))
    assert row in rows_of(loaded(cited(explanation)).query(query)), str(explanation)


def check_clash(snapshot):
    """What the error names is inconsistent, and is not with any one item removed."""
    sources = Sources(snapshot.dataset, snapshot.reasoner.model.tbox, Wording(snapshot.dataset.prefixes))
    citations = [sources.citation(each) for each in Support(snapshot.reasoner, sources, Budget()).clash().assertions]
    error = snapshot.clash()
    assert error.minimal
    assert sorted([*error.facts, *error.axioms]) == texts(citations)
    assert not loaded(citations).report.consistent
    for left_out in citations:
        assert loaded(each for each in citations if each is not left_out).report.consistent
