"""LightBurn projects."""
