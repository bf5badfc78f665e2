"""Nested NFAs: what property paths and role hierarchies compile to."""
