"""The canonical model in finite form, and what automata can do in it."""
