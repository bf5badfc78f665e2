"""From claims and their proofs to witnesses and their citations."""

from collections.abc import Callable, Iterable, Sequence

from owlnest.explanation.chase import Proof, Term, Unnamed, unfolded
from owlnest.explanation.citations import Assertion, Sources
from owlnest.explanation.model import Object, Step, Witness
from owlnest.explanation.tracing import Claim
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import OWL, is_iri
from owlnest.limits import Budget
from owlnest.ontology.axioms import Triple
from owlnest.ontology.rules import LITERAL
from owlnest.sparql.patterns import TriplePattern

_CITATION_BYTES = 1024
"""What one citation on one step may come to, once written."""
_LONG_PROOF = 200


class Testimony:
    """Collects the objects and assertions of all witnesses of one row."""

    def __init__(
        self, sources: Sources, terms: Terms, inclusions: Callable[[Triple], Sequence[Assertion]], budget: Budget
    ) -> None:
        self.objects: dict[Term, Object] = {}
        self.cited: dict[Assertion, None] = {}
        self._sources, self._terms, self._inclusions, self._budget = sources, terms, inclusions, budget
        self._told: set[Proof] = set()
        self._told_at_length: set[Proof] = set()
        self._unnamed_count = self._citation_count = 0

    def witnesses(self, atoms: Sequence[tuple[TriplePattern, list[Claim]]]) -> tuple[Witness, ...]:
        """Empty paths are cited last, as any fact about their object will do for them."""
        order = sorted(range(len(atoms)), key=lambda place: atoms[place][1][0].kind == "exists")
        steps = {place: self._steps(atoms[place][1]) for place in order}
        return tuple(Witness(self._sources.wording.atom(atom), steps[place]) for place, (atom, _) in enumerate(atoms))

    def _steps(self, claims: Iterable[Claim]) -> tuple[Step, ...]:
        return tuple(map(self._step, claims))

    def _step(self, claim: Claim) -> Step:
        assertions = self._assertions(claim)
        self.cited |= dict.fromkeys(assertions)
        self._citation_count += 1 + len(assertions)
        self._budget.reserve(_CITATION_BYTES * self._citation_count)
        source, target = self._object(claim.source).id, self._object(claim.target).id
        facts, axioms = self._sources.cite(assertions)
        return Step(claim.kind, source, target, claim.label, claim.inverse, facts, axioms, self._steps(claim.side_path))

    def _assertions(self, claim: Claim) -> Sequence[Assertion]:
        if claim.inclusion:
            return self._inclusions(claim.inclusion)
        if claim.kind == "exists" and claim.proofs and isinstance(claim.source, int):
            name = self._terms.text(claim.source)
            if mention := next((each for each in self.cited if isinstance(each, tuple) and name in each[::2]), None):
                return [mention]
        return self._behind(claim)

    def _behind(self, claim: Claim) -> list[Assertion]:
        """A step repeats neither what earlier ones showed of other unnamed objects, nor a part of a long proof."""
        unnamed = [end for end in (claim.source, claim.target) if isinstance(end, Unnamed)]
        focus = max(unnamed, key=lambda each: each.number, default=None)

        def is_background(proof: Proof) -> bool:
            elsewhere = focus is not None and isinstance(proof.about, Unnamed) and proof.about is not focus
            return proof in (self._told if elsewhere else self._told_at_length)

        proofs = unfolded(claim.proofs, is_background)
        self._told.update(proofs)
        self._told_at_length.update(proofs if len(proofs) > _LONG_PROOF else ())
        return self._sources.of_proofs(proofs, self.cited)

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
        (axiom,) = sources.of_rules([term.rule], set(), self.cited)
        return Object(number, name, False, self.objects[term.parent].id, sources.citation(axiom).text)
