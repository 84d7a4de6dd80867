import subprocess
import sys

REHEARSAL = """
import sys
from numba.extending import is_jitted
from pipeline import warm_up

for half in warm_up._HALVES["all"]:
    for rehearse in half:
        rehearse()
for name, module in list(sys.modules.items()):
    for own in vars(module).values() if name.startswith("pipeline.") else ():
        if is_jitted(own) and own.__module__ == name:
            print(f"{name}.{own.__name__}", len(own.signatures))
"""


def test_first_run_compiles_each_kernel_that_a_job_can_need_once():
    done = subprocess.run([sys.executable, "-c", REHEARSAL], capture_output=True, text=True, check=True)
    versions = dict(line.split() for line in done.stdout.splitlines())
    assert len(versions) > 10
    # Only the Python API solves whole rows.
    assert {name: n for name, n in versions.items() if n != "1"} == {"pipeline.pairing.hull.solver.solve_row": "0"}
