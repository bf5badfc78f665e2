"""The data: readers, the term dictionary, the edge index and the kernels that search it."""
