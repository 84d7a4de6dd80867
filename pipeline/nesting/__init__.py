"""Clusters by true shape: `interlock`, `fill`, `rows` and `tiles` each propose some to the matcher."""
