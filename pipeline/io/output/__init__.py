"""The output folder, and each file in it."""
