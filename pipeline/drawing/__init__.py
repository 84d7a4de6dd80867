"""From entities to parts, whatever the format: roles, assembly, marks, names and doubts. Starts at `reading`."""
