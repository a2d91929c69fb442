"""The plan's first screen: four answers in words, and four figures."""

from preprocess.common.calendar import CAPACITY
from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from reports.answers import amount, megawatts, money, some, the_percent, trust
from reports.document import Answer, Figure, Heading
from reports.glossary import Glossary, Summary, Tables, joined, period_names, rows, unit, year_span
from reports.labels import label
from reports.plan.choices import choice_doubts
from reports.plan.dams import dam_doubts, part_built_dams
from reports.plan.flexibility import lacking_reserve
from reports.plan.sums import SHOWN_MW, Sums, summed, year_gwh
from reports.plan.works_in_words import built_works, works_text

_NAMED_YEARS = 6


class Opening:
    def __init__(self, summary: Summary, tables: Tables) -> None:
        self.summary = summary
        self.tables = tables
        self.periods = period_names(tables["periods"])
        self.year = dict(rows(tables["periods"], "period", "last_year"))
        self.first, self.last = next(iter(self.year)), list(self.year)[-1]
        self.chance = dict(rows(tables["hydrologies"], "hydrology", "probability"))
        driest = summary["driest_hydrology"]
        self.driest = driest and label(tables, "hydrology", driest)
        self.demand = summed(tables["demand"].period.tolist(), tables["demand"].energy_gwh)
        self.emissions = dict(rows(tables["emissions"], "period", "emissions_mt"))
        self.works = built_works(tables)
        self.plants_mw = sum(mw for *_, kind, mw in self.works if kind != "line")
        self.lines_mw = sum(mw for *_, kind, mw in self.works if kind == "line")
        fuel = tables["fuel_use"]
        cases = list(rows(fuel, "period", "hydrology"))
        self.fuel_gwh = summed(cases, fuel.energy_gwh)
        self.fuel_million = summed(cases, fuel.cost_million)
        emitting = summed(fuel.fuel.tolist(), fuel.emissions_mt)
        burnt = summed(fuel.fuel.tolist(), fuel.energy_gwh)
        self.without_co2 = [
            name for name, gwh in burnt.items() if gwh > 1e-6 and not emitting[name]
        ]
        balance = tables["balance"]
        unserved = year_gwh(balance, balance.unserved_mw)
        self.unserved_gwh = summed(rows(balance, "period", "condition"), unserved)

    def answers(self) -> list[Answer]:
        return [
            Answer(
                tr("What to build", "Qué construir"),
                works_text(self.works, self.summary, self.tables),
            ),
            Answer(tr("What it costs", "Cuánto cuesta"), self._cost()),
            Answer(
                tr("Fuel, CO2 and a dry year", "Combustible, CO2 y año seco"),
                f"{self._fuel()} {self._dry_year()}{self._worst_year()}\n{self._tested()}",
            ),
            *trust(
                self.summary,
                self.tables,
                [*self._doubts(), *lacking_reserve(self.tables)],
                self._remarks(),
            ),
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
                Heading(tr("New plants", "Centrales nuevas"), "MW", 2 * (0 < self.plants_mw < 10)),
                float(self.plants_mw),
                tr(f"and {lines} of lines", f"y {lines} de líneas") if self.lines_mw else "",
            ),
        ]
        label = tr(f"CO2 in {self.year[self.last]}", f"CO2 en {self.year[self.last]}")
        if not self.summary["counts_co2"]:
            note = tr("no fuel gives its CO2", "sin factores de emisión")
            return [*figures, Figure(Heading(label), "–", note)]
        before, year = number(self.emissions[self.first], 2), self.year[self.first]
        note = (
            tr(f"from {before} in {year}", f"frente a {before} en {year}")
            if self.first != self.last
            else ""
        )
        if names := some(self.without_co2):
            note = tr(f"without {names}", f"sin {names}")
        return [*figures, Figure(Heading(label, "Mt", 2), self.emissions[self.last], note)]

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
        by_kind = summed(self.tables["costs"].kind.tolist(), self.tables["costs"].cost_million)
        charges = {
            "deficit": tr("for unserved energy", "por energía no servida"),
            "co2": tr("for the price of CO2", "por el precio del CO2"),
        }
        if parts := joined(
            [f"{amount(by_kind[k])} {why}" for k, why in charges.items() if by_kind[k]]
        ):
            operation += tr(f", with {parts}", f", incluidos {parts}")
        return text + tr(
            f". Investment and fixed costs take {investment} million, and operation {operation}. "
            f"{self._covered()} What was paid for today's plants is not counted.",
            f". La inversión y los costos fijos suman {investment} millones, y la operación, "
            f"{operation}. {self._covered()} No incluye lo ya pagado por las centrales existentes.",
        )

    def _covered(self) -> str:
        first, last = self.tables["periods"].first_year.iloc[0], self.year[self.last]
        span, after = year_span(first, last), self.summary["scenario"]["years_after"]
        if after is None:
            return tr(
                f"The cost covers {span} and every later year, each taken to be like {last}.",
                f"El costo abarca {span} y todos los años siguientes, que se suponen iguales a {last}.",
            )
        if not after:
            return tr(f"The cost covers only {span}.", f"El costo abarca solo {span}.")
        return tr(
            f"The cost covers {first}–{last + after}, with each year after {last} taken to be like it.",
            f"El costo abarca {first}–{last + after}; los años posteriores a {last} se suponen iguales a él.",
        )

    def _tested(self) -> str:
        years = list(self.year.values())
        named = joined(list(map(str, years)))
        if len(years) > _NAMED_YEARS:
            named = tr("each period's last year", "el último año de cada período")
        which = tr(f"only {named}, and", f"solo {named}, y")
        if len(years) > years[-1] - self.tables["periods"].first_year.iloc[0]:
            which = tr("all, but", "todos, pero")
        apart = tr(" apart from the target", " aparte de la meta") * (
            "reserve_margins" in self.tables
        )
        return tr(
            f"Years tested{apart}: {which} with no random outages (see the commands plan and adequacy).",
            f"Años comprobados{apart}: {which} sin fallas aleatorias (vea los comandos plan y adequacy).",
        )

    def _expected(self, sums: Sums, period: str) -> float:
        return float(sum(sums[period, name] * chance for name, chance in self.chance.items()))

    def _of_demand(self, gwh: float, period: str) -> str:
        return the_percent(gwh / self.demand[period] if self.demand[period] else 0.0)

    def _fuel(self) -> str:
        if self.tables["fuel_use"].empty:
            return tr(
                "The study gives no plant a fuel, so neither fuel nor CO2 is counted apart.",
                "Ninguna central del estudio tiene combustible asignado: no se desglosan su costo ni el CO2.",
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
            f"La generación con combustibles, medida frente a la demanda, representa {shares}. Ese año "
            f"el combustible cuesta {bill} millones",
        )
        if not self.summary["counts_co2"]:
            return text + "."
        tonnes = number(self.emissions[self.last], 2)
        text += tr(f" and emits {tonnes} Mt of CO2.", f" y emite {tonnes} Mt de CO2.")
        if names := some(self.without_co2):
            text += tr(
                f" That leaves out {names}, for which the study gives no CO2.",
                f" No se incluye el CO2 de {names}, porque el estudio no lo indica.",
            )
        return text

    def _dry_year(self) -> str:
        if (dry := self.driest) is None:
            return tr(
                "No dry year is tested: the plan's plants can make the same in every hydrology.",
                "No se evalúa un año seco: las centrales del plan pueden generar lo mismo en toda hidrología.",
            )
        text = tr(
            f"In the driest hydrology, {quoted(dry)}, ",
            f"En la hidrología más seca, {quoted(dry)}, ",
        )
        if len(self.tables["fuel_use"]):
            share = self._of_demand(self.fuel_gwh[self.last, dry], self.last)
            year = self.year[self.last]
            text += tr(
                f"it makes {share} in {year}, and ",
                f"esa generación representa {share} en {year}, y ",
            )
        if short := self._worst({place: self.unserved_gwh[place, dry] for place in self.year}):
            return text + tr(f"{short} goes unserved.", f"quedan sin servir {short}.")
        return text + tr(
            "all demand is met in the years tested.",
            "se abastece toda la demanda en los años comprobados.",
        )

    def _worst_year(self) -> str:
        """The hydrology with the largest deficit, where that is not the driest."""
        most = {name: max(self.unserved_gwh[p, name] for p in self.year) for name in self.chance}
        worst = max(most, key=most.__getitem__)
        if len(most) < 2 or most[worst] <= most.get(self.driest, 0) + 1e-6:
            return ""
        short = self._worst({place: self.unserved_gwh[place, worst] for place in self.year})
        return tr(
            f" But in {quoted(worst)}, {short} goes unserved.",
            f" Pero en {quoted(worst)} quedan sin servir {short}.",
        )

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
        summary = self.summary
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
        dams = part_built_dams(self.tables["plan"], self.periods)
        doubts += dam_doubts({tr("This plan", "Este plan"): dams})
        if short := self._worst({p: self._expected(self.unserved_gwh, p) for p in self.year}):
            doubts.append(
                tr(
                    f"On average over the hydrologies, it leaves unserved {short}.",
                    f"En el promedio de las hidrologías, el plan deja sin servir {short}.",
                )
            )
        balance = self.tables["balance"]
        if len(
            lacking := balance[(balance.condition == CAPACITY) & (balance.unserved_mw >= SHOWN_MW)]
        ):
            mw = megawatts(
                lacking.groupby(["period", "season"], dropna=False).unserved_mw.sum().max()
            )
            year = self.year[lacking.period.iloc[-1]]
            doubts.append(
                tr(
                    f"Nothing can be built by {year}, and up to {mw} of the reserve margin are lacking.",
                    f"Nada se puede construir hasta {year}, y faltan hasta {mw} del margen de reserva.",
                )
            )
        return [*doubts, *choice_doubts(summary, self.tables)]

    def _remarks(self) -> list[str]:
        summary, remarks = self.summary, []
        if not summary["scenario"]["whole_units"] and any(
            work[3] == "plant" for work in self.works
        ):
            remarks.append(
                tr(
                    "New plants come in any size, not in whole units.",
                    "Las centrales nuevas pueden tener cualquier tamaño: no van en unidades enteras.",
                )
            )
        if summary["status"] == "optimal" and summary["gap"] is not None:
            gap = f"{summary['gap']:.3%}"
            remarks.append(
                tr(
                    f"No plan costs over {gap} less than this one.",
                    f"El mejor plan posible cuesta como máximo un {gap} menos que este.",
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
