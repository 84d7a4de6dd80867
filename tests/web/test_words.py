"""Messages in the page's words and the job's unit."""

import ast
import re
from pathlib import Path

import pytest

import pipeline
from pipeline.web.words import PageWords


def messages():
    """Every string of the package that has a flag among other words, with 3 for each value."""
    for path in Path(pipeline.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))) if path.name != "words.py" else ():
            parts = node.values if isinstance(node, ast.JoinedStr) else [node] * isinstance(node, ast.Constant)
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "3" for part in parts)
            if re.search(r"(^| )--[a-z]", text) and " " in text:
                yield text


def test_no_message_of_the_package_keeps_a_flag():
    worded = list(map(PageWords("mm"), messages()))
    assert len(worded) > 100
    assert [text for text in worded if re.search(r"(?<![\w-])--[a-z]", text)] == []


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("part a (609.6 x 19.05 mm) does not fit", "part a (24 x 3/4 in) does not fit"),
        ("with its 25.4,0,12.7,254 mm margins", "with its 1,0,1/2,10 in margins"),
        ("circles of 50.8 and 25.4 mm on sheet 2 and 2,540 mm", "circles of 2 and 1 in on sheet 2 and 100 in"),
        ("0.929 m² in all, and a piece of 645.16 mm²", "10.00 ft² in all, and a piece of 1.00 in²"),
        ("is 1.5875 mm from b, less than the spacing of 3.175", "is 1/16 in from b, less than the spacing of 1/8 in"),
        ("no stock of 18 mm MDF 19.05 mm for a--b", "no stock of 18 mm MDF 3/4 in for a--b"),
        ("it's '12 mm' in line 3, and it's 25.4 mm", "it's '12 mm' in line 3, and it's 1 in"),
    ],
)
def test_inch_job_has_no_millimetres_but_the_users_own(message, expected):
    assert PageWords("in", ["18 mm MDF", "a--b"])(message) == expected


def test_failed_run_names_the_pages_buttons(job):
    job.do("options", options={"output_units": "in"})
    job.paste("name,length,width,qty\nshelf,40,20,5")
    job.do("add_sheet", cells={"length": "48", "width": "24", "quantity": "1"})
    assert job.run()["error"] == (
        "the stock is short: 4 parts (shelf x4), 22.17 ft² in all, would take 4 more sheets of 48 x 24 in; "
        "add stock, or press “Nest what fits”"
    )
