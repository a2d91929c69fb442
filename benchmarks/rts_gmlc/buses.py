"""`python -m benchmarks.rts_gmlc.buses DATA` dispatches RTS-GMLC with its 73 buses and a DC power flow.

It runs the year, and then the first two weeks beside PyPSA's rolling horizon on the exported network,
and again with commitment.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import agree, describe_machine, process
from benchmarks.rts_gmlc.data import Rts
from benchmarks.rts_gmlc.study import YEAR, write_study

_DAYS = 14


def main() -> None:
    describe_machine()
    with TemporaryDirectory() as scratch:
        scenario, out = (
            write_study(Rts(Path(sys.argv[1]), by_bus=True), Path(scratch)),
            Path(scratch, "out"),
        )
        year = (scenario, "--year", YEAR, "--programme", "--out", out)

        def dispatched(*keys: str) -> float:
            run = process("model", "dispatch", *year, *(f"--set={key}" for key in keys))
            summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            print(
                f"{' '.join(keys)}: {summary['running_million']:.4f} million, {summary['curtailed_gwh']:.0f} "
                f"GWh curtailed, {summary['unserved_gwh']:.2f} unserved; {run.seconds:.0f} s, "
                f"{run.megabytes:.0f} MB",
                flush=True,
            )
            return float(summary["running_million"])

        dispatched("commitment=false", "network=pipes")
        dispatched("commitment=false")
        ours = dispatched("commitment=false", f"dispatch.days={_DAYS}")
        process("model", "export", *year, "--pypsa")
        theirs = process("benchmarks.rts_gmlc.peer", out / "network.nc", _DAYS)
        print(f"PyPSA: {theirs.result:.4f} million in {theirs.seconds:.0f} s", flush=True)
        agree(ours, theirs.result, 1e-3)
        dispatched("commitment=true", f"dispatch.days={_DAYS}")


if __name__ == "__main__":
    main()
