"""The stated limits on input, and the refusal that names one."""

from preprocess.common.errors import InputError
from preprocess.common.language import number, tr

FILE_BYTES = 100 * 10**6
UNPACKED_BYTES = 10**9
TABLE_ROWS = 5 * 10**6
SHEET_CELLS = 50 * 10**6  # in the rectangle from A1 to a sheet's farthest value
HOURLY_BYTES = (
    300 * 10**6
)  # ten years of quarter hours, a row for each of 20 nodes, take about 200 MB
HOURLY_ROWS = 10 * 10**6
SCENARIO_BYTES = 10**6
SCENARIO_VALUES = 500_000  # once YAML aliases are expanded; a 1 MB file without them holds fewer
SCENARIO_NESTING = 30
EXTENDS_DEPTH = 20
SWEEP_POINTS = 100_000
HORIZON_YEARS = 200
REQUEST_BYTES = 16_000  # of what the live page sends


def enforce(where: str, value: float, limit: float, unit: str, fix: str = "") -> None:
    if value > limit:
        why = tr(
            f"It passes the limit of {number(limit)} {unit}.",
            f"Supera el límite de {number(limit)} {unit}.",
        )
        raise InputError.at(where, why, fix)


def enforce_bytes(where: str, size: int, limit: int, qualifier: str = "") -> None:
    unit, scale = ("GB", 10**9) if limit >= 10**9 else ("MB", 10**6)
    enforce(where, size / scale, limit / scale, f"{unit} {qualifier}".strip())
