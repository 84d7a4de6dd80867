"""Rectangles onto sheets. Knows nothing of parts."""
