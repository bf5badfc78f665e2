"""From claims and their proofs to witnesses and their citations."""

from collections.abc import Callable, Iterable, Sequence

from owlnest.explanation.chase import Proof, Term, Unnamed
from owlnest.explanation.citations import Assertion, Sources
from owlnest.explanation.model import Object, Step
from owlnest.explanation.tracing import Claim
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import OWL, is_iri
from owlnest.limits import Budget
from owlnest.ontology.axioms import Triple
from owlnest.ontology.rules import LITERAL

_CITATION_BYTES = 1024
"""What one citation on one step may come to, once written."""


class Testimony:
    """Collects the objects and assertions of all witnesses of one row."""

    def __init__(
        self, sources: Sources, terms: Terms, inclusions: Callable[[Triple], Sequence[Assertion]], budget: Budget
    ) -> None:
        self.objects: dict[Term, Object] = {}
        self.cited: dict[Assertion, None] = {}
        self._sources, self._terms, self._inclusions, self._budget = sources, terms, inclusions, budget
        self._told: set[Proof] = set()
        self._unnamed_count = self._citation_count = 0

    def steps(self, claims: Iterable[Claim]) -> tuple[Step, ...]:
        return tuple(map(self._step, claims))

    def _step(self, claim: Claim) -> Step:
        assertions = self._inclusions(claim.inclusion) if claim.inclusion else self._behind(claim)
        self.cited |= dict.fromkeys(assertions)
        self._citation_count += 1 + len(assertions)
        self._budget.reserve(_CITATION_BYTES * self._citation_count)
        source, target = self._object(claim.source).id, self._object(claim.target).id
        facts, axioms = self._sources.cite(assertions)
        return Step(claim.kind, source, target, claim.label, claim.inverse, facts, axioms, self.steps(claim.side_path))

    def _behind(self, claim: Claim) -> list[Assertion]:
        """Premises first. A step among unnamed objects does not repeat what earlier ones showed of its ancestors."""
        unnamed = [end for end in (claim.source, claim.target) if isinstance(end, Unnamed)]
        focus = max(unnamed, key=lambda each: each.number, default=None)
        ordered: list[Proof] = []
        stack, seen = [(proof, False) for proof in reversed(claim.proofs)], set[Proof]()
        while stack:
            proof, finished = stack.pop()
            is_background = focus and isinstance(proof.about, Unnamed) and proof.about is not focus
            if finished:
                ordered.append(proof)
            elif proof not in seen and not (is_background and proof in self._told and proof not in claim.proofs):
                seen.add(proof)
                stack += [(proof, True), *((premise, False) for premise in reversed(proof.premises))]
        self._told |= seen
        facts = self._sources.of_facts([fact for proof in ordered for fact in proof.facts])
        self.cited |= dict.fromkeys(facts)
        axioms = self._sources.of_rules(dict.fromkeys(rule for proof in ordered for rule in proof.rules), self.cited)
        return list(dict.fromkeys([*facts, *axioms]))

    def _object(self, term: Term) -> Object:
        new: list[Term] = []
        ancestor: Term | None = term
        while ancestor is not None and ancestor not in self.objects:
            new.append(ancestor)
            ancestor = ancestor.parent if isinstance(ancestor, Unnamed) else None
        for each in reversed(new):
            self.objects[each] = self._unnamed(each) if isinstance(each, Unnamed) else self._named(each)
        return self.objects[term]

    def _named(self, name: int) -> Object:
        text = self._terms.text(name)
        return Object(text, self._sources.wording.term(text), named=True, parent=None, reason=None)

    def _unnamed(self, term: Unnamed) -> Object:
        self._unnamed_count += 1
        number, sources = f"u{self._unnamed_count}", self._sources
        if term.parent is None or term.rule is None:
            return Object(number, f"some {sources.wording.term(OWL.Thing)}", False, None, "there is always something")
        classes = (self._terms.text(cls) for cls in term.rule.fillers if cls >= 0)
        names = " and ".join(sorted(map(sources.wording.term, filter(is_iri, classes))))
        name = f"some {names}" if names else "some value" if LITERAL in term.rule.fillers else "something"
        (axiom,) = sources.of_rules([term.rule], self.cited)
        return Object(number, name, False, self.objects[term.parent].id, sources.citation(axiom).text)
