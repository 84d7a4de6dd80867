"""From parts to clusters: the minimal-hull solver, the ways to propose a cluster, and the matcher."""
