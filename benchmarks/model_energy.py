"""`python -m benchmarks.model_energy FILE.nc` imports PyPSA's example model-energy, and solves both.

It is a year in steps of three hours, with wind, sun, a battery, and hydrogen as a store between two links.
"""

import logging
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pypsa

from benchmarks import measure
from model import api
from preprocess.exchange.importer import import_network


def main() -> None:
    logging.disable(logging.WARNING)
    measure.describe_machine()
    n = pypsa.Network(sys.argv[1])
    with TemporaryDirectory() as scratch:
        import_network(
            Path(sys.argv[1]), Path(scratch, "study.xlsx"), spanish_names=False, force=False
        )
        started = time.perf_counter()
        results = api.solve(Path(scratch, "study.yaml"))
    ours, middle = results.summary["total_cost_million"], time.perf_counter()
    n.optimize(io_api="direct", include_objective_constant=False, log_to_console=False)
    print(results.tables["plan"].filter(regex="asset|total").to_string(index=False))
    print(
        f"{ours:.6f} million in {middle - started:.0f} s; PyPSA {n.objective / 1e6:.6f} in "
        f"{time.perf_counter() - middle:.0f} s"
    )
    measure.agree(ours, n.objective / 1e6, 1e-6)


if __name__ == "__main__":
    main()
