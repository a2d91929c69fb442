"""`python -m benchmarks.futures [COUNTS...]` times `hedge` on 3, 9 and 27 futures of Central America 2025.

The futures combine three gas prices; then three demands too; and then three costs of solar.
"""

import json
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from benchmarks.measure import ROOT, describe_machine, process

_LATER_YEARS = [2035, 2040, 2045, 2050]
_LEVELS = {"gas": (1.0, 0.6, 1.5), "demand": (1.0, 0.92, 1.08), "solar": (1.0, 0.75, 1.25)}


def _future(gas: float, demand: float = 1.0, solar: float = 1.0) -> dict[str, Any]:
    changes = [
        {"table": "by_year", "key": {"name": "LNG", "year": 2050}, "column": "value", "scale": gas}
    ]
    changes += [
        {"table": "demand", "key": {"year": _LATER_YEARS}, "column": column, "scale": demand}
        for column in ("peak_mw", "energy_gwh")
    ]
    return {"changes": changes, "investment_scale": {"solar": solar}}


def scenario_of(count: int, folder: Path) -> Path:
    axes = list(_LEVELS.values())[: {3: 1, 9: 2, 27: 3}[count]]
    cases = {
        ", ".join(f"{name} {level:.0%}" for name, level in zip(_LEVELS, levels, strict=False)): (
            _future(*levels) | {"probability": 1 / count}
        )
        for levels in product(*axes)
    }
    keys = {
        "extends": str(ROOT / "scenarios" / "centroamerica-2025.yaml"),
        "futures": {"decide_until": 2030, "cases": cases},
    }
    (path := folder / f"futures-{count}.yaml").write_text(
        yaml.safe_dump(keys, sort_keys=False), encoding="utf-8"
    )
    return path


def main() -> None:
    describe_machine()
    with TemporaryDirectory() as scratch:
        out = Path(scratch, "out")
        alone = process(
            "model", "solve", ROOT / "scenarios" / "centroamerica-2025.yaml", "--out", out
        )
        print(f"solve: {alone.seconds:.0f} s, {alone.megabytes:.0f} MB", flush=True)
        for count in map(int, sys.argv[1:] or (3, 9, 27)):
            run = process("model", "hedge", scenario_of(count, Path(scratch)), "--out", out)
            summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            print(
                f"{count} futures: {run.seconds:.0f} s, or "
                f"{run.seconds / alone.seconds / count:.2f} solves a future, of which "
                f"{summary['seconds']['regret']:.0f} s for the regret table; {run.megabytes:.0f} MB; "
                f"{summary['expected_cost_million']:.1f} million, within "
                f"{summary['proven_within_million']:.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
