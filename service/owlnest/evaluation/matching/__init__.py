"""Matching basic graph patterns in a canonical model."""

from owlnest.evaluation.matching.matcher import MatchedGraph, PatternMatcher

__all__ = ["MatchedGraph", "PatternMatcher"]
