"""The query language: SPARQL 1.1 with nested tests, from text to algebra."""
