"""SVG: from a file to plain entities."""
