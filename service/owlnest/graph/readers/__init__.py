"""Files, uploads and rdflib graphs, read into documents. Every syntax becomes triples in OWL's mapping to RDF."""

from typing import TYPE_CHECKING

from owlnest.graph.dataset import Document
from owlnest.graph.readers.files import Progress, read_paths
from owlnest.graph.readers.syntax import UnknownSyntaxError
from owlnest.graph.readers.uploads import Upload, read_text, read_uploads

if TYPE_CHECKING:
    import rdflib

__all__ = ["Progress", "UnknownSyntaxError", "Upload", "read_graph", "read_paths", "read_text", "read_uploads"]


def read_graph(graph: "rdflib.Graph") -> Document:
    """A graph, or a dataset with its graphs' names."""
    from owlnest.graph.readers.graphs import read_rdflib  # rdflib is slow to import, and files do not need it.

    return read_rdflib(graph)
