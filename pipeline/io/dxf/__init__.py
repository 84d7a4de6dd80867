"""DXF: from a file to plain entities, and from posed parts back to a file."""
