"""From OWL triples to axioms to normal form, with an account of what was left out."""
