"""Compiling ahead gives each kernel the one signature that real runs use."""

import subprocess
import sys
from pathlib import Path

SCRIPT = """if True:
    import sys
    from numba.extending import is_jitted
    from analytics.adequacy.compiling import compile_exact_method, compile_simulation
    from tests.analytics.adequacy.credit.test_credit import *

    def signatures():
        modules = [one for name, one in sys.modules.items() if name.startswith("analytics.adeq")]
        found = {id(one): one for module in modules for one in vars(module).values()}
        return {one: len(one.signatures) for one in found.values() if is_jitted(one)}

    compile_simulation()
    compile_exact_method()
    before = signatures()
    assert sys.modules["analytics.adequacy.methods.exact.run_loops"].pair_risky_runs.signatures
    system = system_of(
        {"ridge": ("wind", 300, WIND)},
        inflow=series(40),
        reservoir=Reservoir(capacity_mw=100, reservoir_mwh=900),
        stores={"battery": EnergyStore(power_mw=50, energy_mwh=100)},
    )
    settings = CapacityCreditSettings(sequential={"trials": 6}, seasons={"winter": [12, 1, 2]})
    analyse_capacity_credit(system, settings, Calendar())
    assert signatures() == before
    assert max(before.values()) == 1, before"""


def test_a_real_run_compiles_nothing_more():
    root = Path(__file__).parents[3]
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
