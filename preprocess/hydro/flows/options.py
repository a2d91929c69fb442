"""What a planner may state about a flow file that the file does not say."""

import re
from dataclasses import dataclass

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import quoted, suggest
from preprocess.hydro.flows.units import IN_ENERGY, FlowUnit, units_in
from preprocess.study.dates import Order
from preprocess.study.tables import TABLES

CENTURIES = (1800, 1900, 2000)


@dataclass(frozen=True)
class FileOptions:
    station: str | None = None
    unit: str | None = None
    date_order: Order | None = None
    columns: str | None = None  # a header for the file, such as "station,day,month,year,flow"
    century: int | None = None  # of the record's earliest year
    missing_code: str | None = None
    may_be_energy: bool = False

    def __post_init__(self) -> None:
        if self.century not in (None, *CENTURIES):
            why = tr(
                "It must be 1800, 1900 or 2000: the hundreds of the record's first year.",
                "Debe ser 1800, 1900 o 2000: las centenas del primer año del registro.",
            )
            raise InputError.at(option_name("century"), why)
        self.stated_unit()

    def stated_unit(self) -> FlowUnit | None:
        if not self.unit:
            return None
        if self.may_be_energy and self.unit in IN_ENERGY:
            return IN_ENERGY[self.unit]
        found = units_in(self.unit)
        if len(found) == 1 and isinstance(found[0], FlowUnit):
            return found[0]
        why = tr(
            f"{quoted(self.unit)} is not a unit of flow or volume.",
            f"{quoted(self.unit)} no es una unidad de caudal ni de volumen.",
        )
        known = [
            str(u) for u in TABLES["flow_records"].column("unit").choices if str(u) not in IN_ENERGY
        ]
        raise InputError.at(option_name("unit"), why, suggest(self.unit, known))

    def header(self) -> list[str | None]:
        """The stated columns. One that is blank or a dash is not read."""
        names = re.split(r"[,;]", self.columns or "")
        return [name.strip() if name.strip(" -") else "skip" for name in names]


def option_name(name: str) -> str:
    """Both ways to state something: the column of flow_records and the option of hydro flows."""
    column = TABLES["flow_records"].column(name)
    flag = "--" + name.replace("_", "-")
    return tr(
        f"{name} in flow_records (or {flag})", f"{column.spanish} en registros_caudal (o {flag})"
    )


def name_the_columns() -> str:
    return tr(
        f"Name the columns, as in station,day,month,year,flow, under {option_name('columns')}.",
        f"Nombre las columnas, como estación,día,mes,año,caudal, con {option_name('columns')}.",
    )
