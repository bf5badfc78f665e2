"""Owlnest and its peers, side by side in one run. `python -m benchmarks --help` tells how to run them."""
