"""Certain answers to SPARQL queries with nested property paths under OWL ontologies."""
