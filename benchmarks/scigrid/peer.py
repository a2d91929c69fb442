"""`python -m benchmarks.scigrid.peer FOLDER OUT`: PyPSA reads the network, solves it, and writes
its results.
"""

import json
import logging
import sys

import pypsa


def main() -> None:
    logging.disable(logging.WARNING)
    n = pypsa.Network(sys.argv[1])
    n.storage_units["cyclic_state_of_charge"] = True  # as the import says
    n.optimize(
        io_api="direct",
        set_names=False,
        include_objective_constant=False,
        log_to_console=False,
        solver_options={"output_flag": False},
    )
    n.export_to_csv_folder(sys.argv[2])
    print("RESULT", json.dumps(n.objective))


if __name__ == "__main__":
    main()
