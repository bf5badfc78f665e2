"""The syntaxes of OWL that are not RDF. Each is parsed into OWL's own structure, which one mapping turns into triples."""
