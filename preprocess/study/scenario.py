"""The keys of a scenario, declared once. `scenario_file` reads them from YAML."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from preprocess.study.keys import Keys, key
from preprocess.study.yearly_keys import YearlyKeys

Amount = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Margin = Annotated[float, Field(gt=-1)]

DEFAULT_RESERVE_MARGIN = 0.20


class Change(Keys):
    """An edit to the study's cells: `set` or `scale` one column in the rows that `key` matches."""

    table: str
    key: dict[str, Any] | str | None = None
    column: str
    set: Any = None
    scale: float | None = None


class SolverKeys(Keys):
    time_limit: float | None = key(
        None, "Seconds the search may take.", "Segundos que puede durar la búsqueda.", gt=0
    )
    gap: float = key(
        1e-4,
        "Relative gap at which an integer solve stops.",
        "Brecha relativa con la que termina una solución entera.",
        ge=0,
        lt=1,
    )
    algorithm: Literal["auto", "simplex", "ipx", "hipo"] = key(
        "auto",
        "The LP algorithm; `auto` chooses by size.",
        "El algoritmo de programación lineal; `auto` elige según el tamaño.",
    )
    threads: int | None = key(
        None, "Threads that HiGHS may use.", "Hilos que puede usar HiGHS.", ge=1
    )


class Scenario(Keys):
    """One question asked of a study."""

    study: Path = key(
        ...,
        "The workbook or CSV folder, relative to the file that names it.",
        "El libro o la carpeta de CSV, relativo al archivo que lo nombra.",
    )
    discount_rate: float = key(
        0.12, "Real yearly discount rate.", "Tasa real anual de descuento.", gt=0, lt=1
    )
    reserve_margin: Margin | dict[str, Margin] = key(
        DEFAULT_RESERVE_MARGIN,
        "Firm capacity required above the peak: one share, or one by node.",
        "Potencia firme exigida sobre la punta: una fracción, o una por nodo.",
    )
    interconnected: bool = key(True, "False drops every line.", "Con false se omiten las líneas.")
    nodes: tuple[str, ...] | None = key(
        None, "Plan only these nodes.", "Planificar solo estos nodos.", min_length=1
    )
    transmission_limit_mw: Amount | dict[str, Amount] | None = key(
        None,
        "Bound on every flow: one number, or one by line.",
        "Límite de todo flujo: un número, o uno por línea.",
    )
    self_supply: dict[str, Share] | None = key(
        None,
        "Share that each node must cover itself, by `capacity` or a hydrology's name.",
        "Fracción que cada nodo debe cubrir por sí mismo, por `capacity` o por hidrología.",
    )
    demand_scale: float = key(
        1.0, "Multiplies every peak and energy.", "Multiplica toda punta y energía.", ge=0
    )
    fuel_price_scale: float = key(
        1.0, "Multiplies every fuel price.", "Multiplica todo precio de combustible.", ge=0
    )
    usable_storage: Share = key(
        1.0,
        "Share of each reservoir that may move energy between seasons.",
        "Fracción de cada embalse que puede traspasar energía entre estaciones.",
    )
    ramp_from_zero: bool = key(
        False,
        "Operating cost rises from zero through the first period, as in the 1976 paper.",
        "El costo de operación crece desde cero en el primer período, como en 1976.",
    )
    shared_transfer: bool = key(
        False,
        "Reservoirs follow the same levels in every hydrology, as in the 1976 paper.",
        "Los embalses siguen los mismos niveles en toda hidrología, como en 1976.",
    )
    own_peak_cover: bool = key(
        True,
        "Each linked node must cover its own peak with its plants and its lines.",
        "Cada nodo conectado debe cubrir su propia punta con sus centrales y sus líneas.",
    )
    whole_projects: bool = key(
        False,
        "A dam is built whole or not at all, and its stages in order.",
        "Una presa se construye completa o no se construye, y sus etapas en orden.",
    )
    whole_units: bool = key(
        False,
        "Candidate plants grow in multiples of `unit_mw`.",
        "Las centrales candidatas crecen en múltiplos de `unit_mw`.",
    )
    co2_cap_mt: Amount | dict[str, Amount] | None = key(
        None,
        "Cap on expected yearly emissions, in Mt: one number, or one by period.",
        "Tope de las emisiones anuales esperadas, en Mt: un número, o uno por período.",
    )
    co2_price: Amount = key(0.0, "Price of a tonne of CO2.", "Precio de la tonelada de CO2.")
    changes: tuple[Change, ...] = key(
        (), "Edits to cells of the study.", "Cambios a celdas del estudio."
    )
    sweep: dict[str, Any] | None = key(
        None, "The axes of a sweep and their values.", "Los ejes de un barrido y sus valores."
    )
    solver: SolverKeys = key(SolverKeys(), "Options for HiGHS.", "Opciones de HiGHS.")
    yearly: YearlyKeys = key(
        YearlyKeys(),
        "Settings of the year-by-year commands.",
        "Opciones de los comandos año por año.",
    )
    language: Literal["en", "es"] | None = key(
        None,
        "Language of messages and reports; the system's if not given.",
        "Idioma de los mensajes e informes; si falta, el del sistema.",
    )
