"""The plan's first screen: four answers in words, and four figures."""

from collections import defaultdict

from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from reports.answers import NAMED, amount, megawatts, money, percent, some, trust
from reports.document import Answer, Figure, Heading
from reports.glossary import Glossary, Summary, Tables, joined, period_names, rows, unit
from reports.plan.sums import SHOWN_MW, Sums, size, summed, year_gwh

_WHOLE = 1e-4


class Opening:
    def __init__(self, summary: Summary, tables: Tables) -> None:
        self.summary = summary
        self.tables = tables
        self.periods = period_names(tables["periods"])
        self.year = dict(rows(tables["periods"], "period", "last_year"))
        self.first, self.last = next(iter(self.year)), list(self.year)[-1]
        self.chance = dict(rows(tables["hydrologies"], "hydrology", "probability"))
        self.demand = summed(tables["demand"].period.tolist(), tables["demand"].energy_gwh)
        self.emissions = dict(rows(tables["emissions"], "period", "emissions_mt"))
        self.works = [
            work
            for work in rows(tables["plan"], "period", "asset", "technology", "kind", "added_mw")
            if work[-1] >= SHOWN_MW
        ]
        self.plants_mw = sum(mw for *_, kind, mw in self.works if kind != "line")
        self.lines_mw = sum(mw for *_, kind, mw in self.works if kind == "line")
        fuel = tables["fuel_use"]
        cases = list(rows(fuel, "period", "hydrology"))
        self.fuel_gwh = summed(cases, fuel.energy_gwh)
        self.fuel_million = summed(cases, fuel.cost_million)
        balance = tables["balance"]
        unserved = year_gwh(balance, balance.unserved_mw)
        self.unserved_gwh = summed(rows(balance, "period", "condition"), unserved)

    def answers(self) -> list[Answer]:
        return [
            Answer(tr("What to build", "Qué construir"), self._works()),
            Answer(tr("What it costs", "Cuánto cuesta"), self._cost()),
            Answer(
                tr("Fuel, CO2 and a dry year", "Combustible, CO2 y año seco"),
                f"{self._fuel()} {self._dry_year()}",
            ),
            *trust(self.summary, self.tables, self._doubts(), self._remarks()),
        ]

    def figures(self) -> list[Figure]:
        currency = self.summary["scenario"]["currency"] or ""
        terms = Glossary()
        lines = megawatts(self.lines_mw)
        figures = [
            Figure(
                terms.heading("total_cost_million"), self.summary["total_cost_million"], currency
            ),
            Figure(
                Heading(tr("Average cost", "Costo medio"), unit("per MWh"), 1),
                "–" if self.summary["cost_per_mwh"] is None else self.summary["cost_per_mwh"],
                currency,
            ),
            Figure(
                Heading(tr("New plants", "Centrales nuevas"), "MW", 0),
                float(self.plants_mw),
                tr(f"and {lines} of lines", f"y {lines} de líneas") if self.lines_mw else "",
            ),
        ]
        label = tr(f"CO2 in {self.year[self.last]}", f"CO2 en {self.year[self.last]}")
        if not self.summary["counts_co2"]:
            note = tr("no fuel gives its CO2", "ningún combustible da su CO2")
            return [*figures, Figure(Heading(label), "–", note)]
        before, year = number(self.emissions[self.first], 2), self.year[self.first]
        note = (
            tr(f"from {before} in {year}", f"desde {before} en {year}")
            if self.first != self.last
            else ""
        )
        return [*figures, Figure(Heading(label, "Mt", 2), self.emissions[self.last], note)]

    def _works(self) -> str:
        if not self.works:
            return tr("Nothing needs to be built.", "No hace falta construir nada.")
        opening = self.works[0][0]
        first = [work for work in self.works if work[0] == opening]
        when = self.periods[opening]
        by_technology = _by_technology(first)
        text = tr(f"First, in {when}: {by_technology}.", f"Primero, en {when}: {by_technology}.")
        largest = sorted(first, key=lambda work: -work[-1])[:NAMED]
        names = joined([f"{asset} ({megawatts(mw)})" for _, asset, *_, mw in largest])
        if len(first) > NAMED:
            text += tr(f" The largest works are {names}.", f" Las mayores obras son {names}.")
        elif len(first) > 1:
            text += tr(f" The works are {names}.", f" Las obras son {names}.")
        else:
            text += tr(f" The one work is {names}.", f" La única obra es {names}.")
        if len(first) < len(self.works):
            year, whole = self.year[self.last], _by_technology(self.works)
            text += tr(f" In all, by {year}: {whole}.", f" En total, hasta {year}: {whole}.")
        return text

    def _cost(self) -> str:
        summary = self.summary
        total = money(summary["total_cost_million"], summary)
        rate = f"{summary['scenario']['discount_rate'] * 100:g}%"
        text = tr(f"{total} in present value at {rate}", f"{total} en valor presente al {rate}")
        if summary["cost_per_mwh"] is not None:
            unit_cost = number(summary["cost_per_mwh"], 1)
            text += tr(f", or {unit_cost} per MWh of demand", f", o {unit_cost} por MWh de demanda")
        investment = amount(summary["investment_million"])
        operation = amount(summary["operation_million"])
        return text + tr(
            f". Investment and fixed costs take {investment} million, and operation {operation}. "
            "What was paid for today's plants is not counted.",
            f". La inversión y los costos fijos llevan {investment} millones, y la operación "
            f"{operation}. No se cuenta lo ya pagado por las centrales actuales.",
        )

    def _expected(self, sums: Sums, period: str) -> float:
        return float(sum(sums[period, name] * chance for name, chance in self.chance.items()))

    def _of_demand(self, gwh: float, period: str) -> str:
        return percent(gwh / self.demand[period] if self.demand[period] else 0.0)

    def _fuel(self) -> str:
        if self.tables["fuel_use"].empty:
            return tr(
                "The study gives no plant a fuel, so neither fuel nor CO2 is counted apart.",
                "El estudio no da combustible a ninguna central; no se cuentan aparte ni él ni el CO2.",
            )
        shares = joined(
            [
                f"{self._of_demand(self._expected(self.fuel_gwh, period), period)} "
                + tr(f"in {self.year[period]}", f"en {self.year[period]}")
                for period in dict.fromkeys((self.first, self.last))
            ]
        )
        bill = amount(self._expected(self.fuel_million, self.last))
        text = tr(
            f"As a share of demand, fuel makes {shares}, when it costs {bill} million a year",
            f"Como parte de la demanda, el combustible genera {shares}, cuando cuesta {bill} "
            "millones al año",
        )
        if not self.summary["counts_co2"]:
            return text + "."
        tonnes = number(self.emissions[self.last], 2)
        return text + tr(f" and emits {tonnes} Mt of CO2.", f" y emite {tonnes} Mt de CO2.")

    def _dry_year(self) -> str:
        if (dry := self.summary["driest_hydrology"]) is None:
            return tr(
                "No dry year is tested: the study has no hydrology with less water than another.",
                "No se prueba un año seco: ninguna hidrología del estudio tiene menos agua que otra.",
            )
        text = tr(
            f"In the driest hydrology, {quoted(dry)}, ",
            f"En la hidrología más seca, {quoted(dry)}, ",
        )
        if len(self.tables["fuel_use"]):
            share = self._of_demand(self.fuel_gwh[self.last, dry], self.last)
            year = self.year[self.last]
            text += tr(f"it makes {share} in {year}, and ", f"genera {share} en {year}, y ")
        if short := self._worst({own: self.unserved_gwh[own, dry] for own in self.year}):
            return text + tr(f"{short} goes unserved.", f"quedan sin servir {short}.")
        return text + tr("all demand is met.", "se abastece toda la demanda.")

    def _worst(self, unserved_gwh: Sums) -> str:
        """The largest deficit in words, if there is any."""
        period = max(unserved_gwh, key=unserved_gwh.__getitem__)
        if (gwh := unserved_gwh[period]) < 1e-6:
            return ""
        share, year = self._of_demand(gwh, period), self.year[period]
        return tr(
            f"up to {amount(gwh)} GWh a year ({share} of the demand, in {year})",
            f"hasta {amount(gwh)} GWh al año ({share} de la demanda, en {year})",
        )

    def _doubts(self) -> list[str]:
        """What makes this less than a plan to build as it stands."""
        summary, scenario = self.summary, self.summary["scenario"]
        doubts = []
        if summary["status"] == "limit":
            doubts.append(
                tr(
                    f"The search was stopped. The best possible plan costs at most {summary['gap']:.2%} "
                    "less than this one.",
                    f"La búsqueda se detuvo. El mejor plan posible cuesta como máximo {summary['gap']:.2%} "
                    "menos que este.",
                )
            )
        if dams := some(part_built_dams(self.tables)):
            doubts.append(
                tr(
                    f"This plan builds part of a dam: {dams}. Set whole_projects: true to build each "
                    "whole or not at all.",
                    f"Este plan construye parte de una presa: {dams}. Use whole_projects: true para "
                    "que cada una se construya completa o no se construya.",
                )
            )
        if short := self._worst({p: self._expected(self.unserved_gwh, p) for p in self.year}):
            doubts.append(
                tr(
                    f"On average over the hydrologies, it leaves unserved {short}.",
                    f"En promedio sobre las hidrologías, deja sin servir {short}.",
                )
            )
        if forced := some(list(scenario["force_in_mw"] or ())):
            doubts.append(tr(f"Forced into it: {forced}.", f"Impuesto al plan: {forced}."))
        if forced := some(scenario["force_out"] or []):
            doubts.append(tr(f"Forced out of it: {forced}.", f"Excluido del plan: {forced}."))
        return doubts

    def _remarks(self) -> list[str]:
        summary, remarks = self.summary, []
        if not summary["scenario"]["whole_units"] and any(own[3] == "plant" for own in self.works):
            remarks.append(
                tr(
                    "New plants come in any size, not in whole units.",
                    "Las centrales nuevas son de cualquier tamaño, no unidades enteras.",
                )
            )
        if summary["status"] == "optimal" and summary["gap"] is not None:
            gap = f"{summary['gap']:.3%}"
            remarks.append(
                tr(
                    f"No plan costs over {gap} less than this one.",
                    f"Ningún plan cuesta más de un {gap} menos que este.",
                )
            )
        if self.tables["estimates"].empty:
            remarks.append(
                tr(
                    "No input is marked as an estimate.",
                    "Ningún dato está marcado como estimación.",
                )
            )
        return remarks


def _by_technology(works: list[tuple[str, str, str, str, float]]) -> str:
    """The MW of plants, with the technologies that have most; and those of lines."""
    plants: Sums = defaultdict(float)
    for _, _, technology, kind, mw in works:
        if kind != "line":
            plants[technology] += mw
    parts = []
    if plants:
        largest = sorted(plants, key=lambda name: -plants[name])
        shares = [f"{name}\N{NO-BREAK SPACE}{size(plants[name])}" for name in largest]
        if len(largest) > NAMED + 1:
            rest = sum(plants[name] for name in largest[NAMED:])
            shares[NAMED:] = [tr("others ", "otras ") + size(rest)]
        mix = "; ".join(shares) if len(shares) > 1 else largest[0]
        total = megawatts(sum(plants.values()))
        parts.append(tr(f"{total} of plants ({mix})", f"{total} de centrales ({mix})"))
    if lines := sum(mw for *_, kind, mw in works if kind == "line"):
        parts.append(tr(f"{megawatts(lines)} of lines", f"{megawatts(lines)} de líneas"))
    return joined(parts)


def part_built_dams(tables: Tables) -> list[str]:
    """Each in words, in the first period in which only part of it stands."""
    periods = period_names(tables["periods"])
    dams: dict[str, str] = {}
    for period, asset, share in rows(tables["plan"], "period", "asset", "dam_share"):
        if _WHOLE <= share <= 1 - _WHOLE:
            dams.setdefault(asset, f"{asset} ({percent(share)}, {periods[period]})")
    return list(dams.values())
