"""SPARQL's operators, on tables of term numbers."""
