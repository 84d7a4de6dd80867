"""Debian's Chromium, driven by Playwright."""

import io
import os
import re
import shutil
import unicodedata

import pytest
from pypdf import PdfReader

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH, or named by CHROMIUM")


def printed(page):
    """The text of each page of the PDF."""
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    return [re.sub(r"\s+", " ", unicodedata.normalize("NFKC", own.extract_text())) for own in pages]
