"""The keys of a scenario, declared once. `scenario_file` reads them from YAML."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BeforeValidator, Field, PrivateAttr

from preprocess.common.language import language, tr
from preprocess.common.names import find, tidy
from preprocess.study.commands import (
    ADEQUACY,
    COSTS,
    DISPATCH,
    EVERY_COMMAND,
    EXPAND,
    HEDGE,
    LINES,
    NETWORK,
    OPERATE,
    OPERATION,
    OWN_PROGRAMME,
    PLAN,
    RULES,
    SCREENING,
    SIZE,
    SIZE_IN_PLAN,
    SOLVE,
    SWEEP,
    SYSTEM,
    YEARLY,
)
from preprocess.study.dispatch_keys import DispatchKeys
from preprocess.study.futures_keys import FuturesKeys
from preprocess.study.keys import (
    All,
    Amount,
    ChangeScale,
    Flag,
    Keys,
    Number,
    Scale,
    Share,
    Whole,
    key,
    typed_whole,
)
from preprocess.study.operate_keys import OperateKeys
from preprocess.study.plan_keys import PlanKeys
from preprocess.study.yearly_keys import YearlyKeys

DEFAULT_RESERVE_MARGIN = 0.20
# Those that name projects:
PROJECT_KEYS = ("investment_scale", "force_in_mw", "force_by_year", "force_out")
# Groups of keys that have no bearing on the LP's plan:
COMMAND_GROUPS = ("yearly", "operate", "plan", "dispatch", "futures")
WORDING_KEYS = ("title", "note", "language")  # those that have no bearing on any figure
OTHERS = "default"  # in a mapping by node, line or period: the value for those not named

Margin = Annotated[Number, Field(ge=-1, le=1e6)]
Wording = str | dict[Literal["en", "es", "default"], str]


def in_language(wording: Wording | None) -> str:
    """In the reader's language if it is given in that one, and else as it is given."""
    if isinstance(wording, dict):
        texts = {str(code): text for code, text in wording.items()}
        wording = texts.get(language()) or texts.get(OTHERS) or next(iter(texts.values()), "")
    return tidy(wording or "")


def by_name(value: Any, names: Iterable[str], default: Any) -> list[Any]:
    """A key that is one value or a mapping by name, as a value for each name."""
    if not isinstance(value, dict):
        return [default if value is None else value for _ in names]
    return [value.get(find(name, value) or OTHERS, default) for name in names]


def _name_list(value: Any) -> Any:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


def _node_list(value: Any) -> Any:
    is_all = isinstance(value, str) and value.lower() in ("all", "todos")
    return None if is_all else _name_list(value)


class Change(Keys):
    """An edit to the study: `set` or `scale` one column in the rows that `key` matches, or `add` a row."""

    table: str
    key: dict[str, Any] | list[Any] | str | None = Field(
        None, validation_alias=AliasChoices("key", "where")
    )
    column: str = ""
    set: Any = Field(None, validation_alias=AliasChoices("set", "value"))
    scale: ChangeScale | None = None
    add: dict[str, Any] | None = None


class SolverKeys(Keys):
    time_limit: Number | None = key(
        None,
        "Seconds the search may take.",
        "Segundos que puede durar la búsqueda.",
        NETWORK | EXPAND,
        gt=0,
    )
    gap: Number = key(
        1e-4,
        "Relative gap at which an integer solve, a decomposition or `operate` stops.",
        "Brecha relativa con la que termina una solución entera, una descomposición u `operate`.",
        NETWORK,
        ge=0,
        lt=1,
    )
    algorithm: Literal["auto", "simplex", "ipx", "hipo"] = key(
        "auto",
        "The LP algorithm of a direct solve; `auto` chooses by size.",
        "El algoritmo lineal de una solución directa; `auto` elige según el tamaño.",
        SOLVE,
    )
    method: Literal["auto", "direct", "decomposition"] = key(
        "auto",
        "Whether the model is solved whole or by Benders decomposition; `auto` chooses by its size.",
        "Si el modelo se resuelve entero o por descomposición de Benders; `auto` elige según su tamaño.",
        SOLVE,
    )
    threads: int | None = key(
        None, "Threads that HiGHS may use.", "Hilos que puede usar HiGHS.", SOLVE | OPERATE, ge=1
    )


class Scenario(Keys):
    """One question asked of a study."""

    _origins: dict[str, str] = PrivateAttr(default_factory=dict)  # file and line, by key
    _maybe_thousands: dict[str, str] = PrivateAttr(default_factory=dict)  # as typed, by key
    _overrides: dict[str, Any] = PrivateAttr(default_factory=dict)  # as typed, by name

    study: Path = key(
        ...,
        "The workbook or CSV folder, relative to the file that names it.",
        "El libro o la carpeta de CSV, relativo al archivo que lo nombra.",
        EVERY_COMMAND,
    )
    title: Wording | None = key(
        None,
        "The title of its reports: one text, or one for `en` and one for `es`. It is not inherited.",
        "El título de sus informes: un texto, o uno para `en` y otro para `es`. No se hereda.",
        EVERY_COMMAND,
    )
    note: Wording | None = key(
        None,
        "What a reader must know, shown under the title: one text, or one for each language.",
        "Lo que el lector debe saber, bajo el título: un texto, o uno por idioma.",
        EVERY_COMMAND,
    )
    discount_rate: Number = key(
        0.12,
        "Real yearly discount rate. It may be 0 if `years_after` is given.",
        "Tasa real anual de descuento. Puede ser 0 si se indica `years_after`.",
        COSTS | SCREENING | SIZE,
        ge=0,
        lt=1,
    )
    years_after: Whole | None = key(
        None,
        "How many times the last year repeats; for ever if not given.",
        "Cuántas veces se repite el último año; para siempre si no se indica.",
        SOLVE | SIZE_IN_PLAN,
        ge=0,
        le=1000,
    )
    renewal: Flag = key(
        True,
        "With false, a new plant leaves service when its life ends, and may be built again.",
        "Con false, una central nueva sale de servicio al terminar su vida, y puede construirse otra.",
        SOLVE | OWN_PROGRAMME,
    )
    period_years: Whole | None = key(
        None,
        "Cuts the study's years into periods of this length, in place of its own.",
        "Divide los años del estudio en períodos de este largo, en lugar de los suyos.",
        OPERATION | SIZE_IN_PLAN,
        ge=1,
    )
    first_year_apart: Flag = key(
        False,
        "The study's first year is a period of its own, so that new plants pay for every year they run.",
        "El primer año del estudio es un período propio, para que las centrales nuevas paguen cada año "
        "que operan.",
        OPERATION | SIZE_IN_PLAN,
    )
    typical_days: Annotated[Whole, Field(ge=1, le=366)] | All | None = key(
        None,
        "Makes this many typical days a season from the hourly series, in place of the blocks. `all` keeps "
        "the whole year in order.",
        "Crea este número de días típicos por estación con las series horarias, en lugar de los bloques. `all` "
        "conserva todo el año en orden.",
        OPERATION | SIZE_IN_PLAN,
    )
    step_hours: Annotated[Literal[1, 2, 3, 4, 6, 8, 12], BeforeValidator(typed_whole)] = key(
        1,
        "Hours in each step of a typical day.",
        "Horas de cada paso de un día típico.",
        OPERATION | SIZE_IN_PLAN,
    )
    link_days: Flag = key(
        False,
        "Storage carries its level through the year's real days, each run as its typical day.",
        "El almacenamiento lleva su nivel por los días reales del año, cada uno operado como su día típico.",
        NETWORK,
    )
    commitment: Flag = key(
        False,
        "Thermal plants keep their least load, ramps and least times, and pay to start.",
        "Las térmicas respetan su carga mínima, rampas y tiempos mínimos, y pagan por arrancar.",
        NETWORK,
    )
    reserve_margin: Margin | dict[str, Margin | dict[str, Margin]] = key(
        DEFAULT_RESERVE_MARGIN,
        "Firm capacity required above the peak: one share, one by node, or by node and then period.",
        "Potencia firme exigida sobre la punta: una fracción, una por nodo, o por nodo y luego período.",
        OPERATION,
    )
    interconnected: Flag = key(
        True, "False drops every line.", "Con false se omiten las líneas.", COSTS | ADEQUACY
    )
    network: Literal["pipes", "dc"] = key(
        "pipes",
        "With `pipes` power takes any way that has room. With `dc` it divides by the lines' reactances.",
        "Con `pipes` la potencia toma cualquier camino con espacio. Con `dc` se reparte según las reactancias.",
        NETWORK,
    )
    nodes: Annotated[tuple[str, ...] | None, BeforeValidator(_node_list)] = key(
        None, "Plan only these nodes.", "Planificar solo estos nodos.", SYSTEM
    )
    transmission_limit_mw: Amount | dict[str, Amount] | None = key(
        None,
        "Bound on every flow: one number, or one by line.",
        "Límite de todo flujo: un número, o uno por línea.",
        LINES,
    )
    self_supply: dict[str, Share] | None = key(
        None,
        "Share that each node must cover itself, by `capacity` or a hydrology's name.",
        "Fracción que cada nodo debe cubrir por sí mismo, por `capacity` o por hidrología.",
        SOLVE,
    )
    demand_scale: Scale | dict[str, Scale] = key(
        1.0,
        "Multiplies every peak and energy: one number, or one by node.",
        "Multiplica toda punta y energía: un número, o uno por nodo.",
        SYSTEM,
    )
    fuel_price_scale: Scale | dict[str, Scale] = key(
        1.0,
        "Multiplies every fuel price: one number, or one by fuel.",
        "Multiplica todo precio de combustible: un número, o uno por combustible.",
        COSTS | SCREENING,
    )
    hydro_energy_scale: Share | dict[str, Share] = key(
        1.0,
        "For a dry spell, the share of their energy that the rivers give: one number, or one by period.",
        "Para una sequía, la fracción de su energía que dan los ríos: un número, o uno por período.",
        SOLVE,
    )
    investment_scale: dict[str, Scale] | None = key(
        None,
        "Multiplies the investment cost, by project, line or technology.",
        "Multiplica el costo de inversión, por proyecto, línea o tecnología.",
        SOLVE,
    )
    force_in_mw: dict[str, Amount] | None = key(
        None,
        "The least new MW that stand at the study's end, by project, line or technology.",
        "El mínimo de MW nuevos en pie al final del estudio, por proyecto, línea o tecnología.",
        SOLVE,
    )
    force_by_year: dict[str, Whole] | None = key(
        None,
        "The year by which the MW of `force_in_mw` must stand. A dam that is named here gets its "
        "stages in order.",
        "El año en que deben estar en pie los MW de `force_in_mw`. Una presa nombrada aquí "
        "recibe sus etapas en orden.",
        SOLVE,
    )
    force_out: Annotated[tuple[str, ...] | None, BeforeValidator(_name_list)] = key(
        None,
        "Projects, lines or technologies of which nothing may be added.",
        "Proyectos, líneas o tecnologías de los que no se puede agregar nada.",
        SOLVE,
    )
    usable_storage: Share = key(
        1.0,
        "Share of each reservoir that may move energy between seasons.",
        "Fracción de cada embalse que puede traspasar energía entre estaciones.",
        OPERATION | SIZE,
    )
    reservoir_by_share: Flag = key(
        False,
        "A project that is partly built has only that share of its reservoir.",
        "Un proyecto construido en parte tiene solo esa fracción de su embalse.",
        SOLVE,
    )
    ramp_from_zero: Flag = key(
        False,
        "Operating cost rises from zero through the first period, as in the 1976 paper.",
        "El costo de operación crece desde cero en el primer período, como en 1976.",
        SOLVE,
    )
    shared_transfer: Flag = key(
        False,
        "Reservoirs follow the same levels in every hydrology, as in the 1976 paper.",
        "Los embalses siguen los mismos niveles en toda hidrología, como en 1976.",
        SOLVE | SIZE,
    )
    own_peak_cover: Flag = key(
        True,
        "Each linked node must cover its own peak with its plants and its lines.",
        "Cada nodo conectado debe cubrir su propia punta con sus centrales y sus líneas.",
        NETWORK,
    )
    whole_projects: Flag = key(
        False,
        "A dam is built whole or not at all, and its stages in order.",
        "Una presa se construye completa o no se construye, y sus etapas en orden.",
        SOLVE,
    )
    whole_units: Flag = key(
        False,
        "Candidate plants and lines grow in multiples of `unit_mw`.",
        "Las centrales candidatas y las líneas crecen en múltiplos de `unit_mw`.",
        SOLVE,
    )
    co2_cap_mt: Amount | dict[str, Amount] | None = key(
        None,
        "Cap on expected yearly emissions, in Mt: one number, or one by period.",
        "Tope de las emisiones anuales esperadas, en Mt: un número, o uno por período.",
        RULES,
    )
    co2_price: Amount | dict[str, Amount] = key(
        0.0,
        "Price of a tonne of CO2: one number, or one by period.",
        "Precio de la tonelada de CO2: un número, o uno por período.",
        COSTS | SCREENING,
    )
    currency: str | None = key(
        None,
        "The name of the study's money, for reports. Nothing is converted.",
        "El nombre de la moneda del estudio, para los informes. No se convierte nada.",
        SYSTEM,
        max_length=40,
    )
    changes: tuple[Change, ...] = key(
        (), "Edits to cells of the study.", "Cambios a celdas del estudio.", EVERY_COMMAND
    )
    sweep: dict[str, Any] | None = key(
        None,
        "The axes of a sweep and their values.",
        "Los ejes de un barrido y sus valores.",
        SWEEP,
    )
    solver: SolverKeys = key(SolverKeys(), "Options for HiGHS.", "Opciones de HiGHS.", SOLVE)
    yearly: YearlyKeys = key(
        YearlyKeys(),
        "Settings of the year-by-year commands.",
        "Opciones de los comandos año por año.",
        YEARLY,
    )
    operate: OperateKeys = key(
        OperateKeys(), "Settings of `operate`.", "Opciones de `operate`.", OPERATE
    )
    plan: PlanKeys = key(PlanKeys(), "Settings of `plan`.", "Opciones de `plan`.", PLAN)
    dispatch: DispatchKeys = key(
        DispatchKeys(), "Settings of `dispatch`.", "Opciones de `dispatch`.", DISPATCH
    )
    futures: FuturesKeys = key(
        FuturesKeys(), "The futures of `hedge`.", "Los futuros de `hedge`.", HEDGE
    )
    language: Literal["en", "es"] | None = key(
        None,
        "Language of messages and reports; the system's if not given.",
        "Idioma de los mensajes e informes; si falta, el del sistema.",
        EVERY_COMMAND,
    )

    @property
    def overrides(self) -> dict[str, Any]:
        """What was set on top of its file, as it was typed."""
        return dict(self._overrides)

    def where(self, name: str) -> str:
        """Where a key was given, for messages."""
        group = name.split(".")[0]
        key = ".".join(name.split(".")[:2]) if group in COMMAND_GROUPS else group
        origin = self._origins.get(name) or self._origins.get(key)
        if origin and origin.endswith(f"({name})"):  # a sweep's points come from its own key
            return origin
        return f"{origin or tr('scenario', 'escenario')} ({name})"

    def margins(
        self, nodes: Sequence[str], periods: Sequence[str], default: Any
    ) -> list[list[Any]]:
        """By node and period. What a node leaves out, the entry for the other nodes gives."""
        given = self.reserve_margin
        named = given if isinstance(given, dict) else {}
        others = by_name(named.get(OTHERS), periods, default)

        def margin(node: str, given_here: Any, period: str, other: Any) -> Any:
            dotted = find(f"{node}.{period}", named)  # as --set and sweeps name one of them
            return by_name(named[dotted] if dotted else given_here, [period], other)[0]

        return [
            [
                margin(node, of_node, period, other)
                for period, other in zip(periods, others, strict=True)
            ]
            for node, of_node in zip(nodes, by_name(given, nodes, None), strict=True)
        ]

    def demand_scales(self, nodes: Iterable[str]) -> list[float]:
        return by_name(self.demand_scale, nodes, 1.0)

    def covers(self, node: str) -> bool:
        return self.nodes is None or bool(find(node, self.nodes))

    def system_keys(self) -> dict[str, Any]:
        """The keys that make the system itself. The others only ask a question of it."""
        time_keys = ("period_years", "first_year_apart", "typical_days", "step_hours", "link_days")
        names = ("study", "changes", *time_keys)
        # Which nodes' series choose the days, and with what weight in the system's peak.
        weights = ("demand_scale",) if isinstance(self.demand_scale, dict) else ()
        days_of = ("nodes", *weights) if self.typical_days else ()
        return {name: getattr(self, name) for name in (*names, *days_of)}

    def system_only(self) -> "Scenario":
        """The same system, with every other key at its default."""
        plain = Scenario(**self.system_keys())
        plain._origins.update(self._origins)
        return plain

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, as summary.json records it."""
        keys = self.model_dump(mode="json")
        keys["changes"] = [c.model_dump(mode="json", exclude_unset=True) for c in self.changes]
        return keys
