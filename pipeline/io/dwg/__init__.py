"""DWG files."""
