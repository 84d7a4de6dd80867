"""Plane geometry that knows nothing of files: contours, hulls, offsets and congruence."""
