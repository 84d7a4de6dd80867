"""DXF drawings: from a file to parts, and from posed parts back to a file."""
