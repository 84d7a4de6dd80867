import numpy as np
import pytest

import pipeline
from pipeline.io.dxf import runs
from tests.drawings import Sketch, box


@pytest.mark.parametrize(("version", "units"), [("R12", "mm"), ("R2010", "in")])
def test_followers_are_read_as_ezdxf_reads_them(tmp_path, monkeypatch, version, units):
    random, sketch = np.random.default_rng(1), Sketch(tmp_path / "a.dxf", version, units=0)
    for k in range(200):
        pen = [{}, {"color": 1}, {"layer": "Notes"}, {"layer": "Etch"}, {"linetype": "DASHED"}][random.integers(5)]
        sketch.lines(box(40 + k, 30, 300 * k)).circle(300 * k + 10, 10, 3, **pen).circle(300 * k + 20, 10, 2, **pen)
        sketch.model.add_arc((300 * k + 10, 20), 4, *random.uniform(0, 360, 2), dxfattribs={"layer": "Etch"})
        sketch.model.add_arc((-300 * k - 20, 20), 4, 0, 90, dxfattribs={"layer": "Etch", "extrusion": (0, 0, -1)})
        sketch.model.add_line((300 * k + 1, 1, 0), (300 * k + 5, 1, k % 2), dxfattribs={"layer": "Etch"})
        if version != "R12":
            sketch.ring(
                [(300 * k + 28, 5, 0.4), (300 * k + 35, 5, 0), (300 * k + 30, 12, 0)], const_width=0.1 * (k % 2)
            )
    sketch.save()

    def read():
        job = pipeline.inspect(sketch.path, units=units)
        return [part.entities for part in job.parts], job.layers, job.colors, job.warnings, job.notes

    quickly = read()
    assert sum(map(len, runs.without_followers(sketch.path.read_text())[1])) > 800
    monkeypatch.setattr(runs, "without_followers", lambda text: (text, []))
    assert quickly == read()
