"""A job's files: its lists and options, its drawings as they are read, and what is kept with its result."""
