"""The scan-line kernels: shapes on an integer grid, and the search that pulls them apart."""
