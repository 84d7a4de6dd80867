"""PDF and Illustrator files."""
