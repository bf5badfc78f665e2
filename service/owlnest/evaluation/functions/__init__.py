"""SPARQL's operators, functions, aggregates and ordering, a column at a time."""
