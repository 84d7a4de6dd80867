"""The formats of other packers: their instances, the cut list as they take it, and their answers."""
