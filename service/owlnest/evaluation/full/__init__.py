"""`reasoning=full`: HermiT finds the answers that need axioms outside the Horn fragment."""

from owlnest.evaluation.full.matcher import FullMatcher

__all__ = ["FullMatcher"]
