"""`--from`: the programme, or the LP's plan, that an earlier run saved."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from model.results import Results
from model.schedule.dating import Totals
from preprocess.common.errors import Caution, InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.saved_results import load_results
from preprocess.problem.problem import Problem
from preprocess.study.origin import FileOrigin
from preprocess.study.scenario import COMMAND_GROUPS, WORDING_KEYS
from preprocess.system.assets import PART_QUANTITIES
from preprocess.system.system import Addition

_NO_BEARING = ("study", "sweep", "solver", "currency", *WORDING_KEYS, *COMMAND_GROUPS)


def works_id(works: pd.DataFrame) -> str:
    """The same for a programme's table, or a plan's, before and after it is saved."""
    names, dates = ("plant", "year") if "year" in works else ("asset", "period")
    rows = [
        (str(name), str(date), f"{mw:.3f}")
        for name, date, mw in works[[names, dates, "added_mw"]].to_numpy()
    ]
    return hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:12]


class Saved:
    def __init__(self, source: Results | Path) -> None:
        self.where = str(source) if isinstance(source, Path) else "from_results"
        if isinstance(source, Path):
            source = Results(*load_results(source, "programme", "plan", "periods", "retirements"))
        self.summary, self.tables = source.summary, source.tables
        self.is_programme = "programme" in self.tables
        is_plan = (
            self.summary.get("command") == "solve" and {"plan", "periods"} <= self.tables.keys()
        )
        if not (self.is_programme or is_plan):
            why = tr(
                "These results have no programme and no plan.",
                "Estos resultados no tienen programa ni plan.",
            )
            fix = tr(
                "Name those of `plan` or of `solve`.", "Indique los de `plan` o los de `solve`."
            )
            raise InputError.at(self.where, why, fix)

    @property
    def works_id(self) -> str:
        return works_id(self.tables["programme" if self.is_programme else "plan"])

    def additions(self, problem: Problem) -> list[Addition]:
        rows = self._within(problem, self.tables["programme"], "plant")
        origin = FileOrigin(f"{self.where}, programme")
        return [
            Addition(
                row.plant,
                int(row.year),
                row.added_mw,
                getattr(row, "retired_mw", 0.0),
                origin,
                {
                    part: float(np.nan_to_num(getattr(row, f"added_{part}", 0.0)))
                    for part in PART_QUANTITIES
                },
            )
            for row in rows.itertuples()
        ]

    def totals(self, problem: Problem) -> Totals:
        periods, years = self.tables["periods"], problem.system.years
        first, last = periods.first_year.min(), periods.last_year.max()
        if (first, last) != (years[0], years[-1]):
            why = tr(
                f"That plan covers {first}-{last}, and this study {years[0]}-{years[-1]}.",
                f"Ese plan abarca {first}-{last}, y este estudio {years[0]}-{years[-1]}.",
            )
            raise InputError.at(self.where, why)
        plan, ends = self.tables["plan"], periods.last_year.tolist()
        built = self._within(
            problem, plan[plan.groupby("asset").total_mw.transform("max") > 0], "asset"
        )
        closed = {}
        retired = self.tables.get("retirements", pd.DataFrame(columns=["plant", "reason"]))
        for name, rows in self._within(
            problem, retired[retired.reason == "closed"], "plant"
        ).groupby("plant"):
            left = periods.period.map(dict(zip(rows.period, rows.remaining_mw, strict=True)))
            closed[str(name)] = np.nan_to_num(
                problem.structure.assets[str(name)].existing_mw - left.to_numpy(float)
            )
        return Totals.of_table(tuple(ends), built, closed)

    def _within(self, problem: Problem, rows: pd.DataFrame, column: str) -> pd.DataFrame:
        """Those of the scenario's nodes. A name that the study lacks is an error."""
        system = problem.system
        known = {asset.name: asset for asset in (*system.plants, *system.hydros, *system.lines)}
        grown = rows[column][rows.get("added_mw", pd.Series(0, rows.index)) > 0]
        unknown = {*rows[column]} - known.keys() | {
            n for n in grown if n in known and not known[n].investments
        }
        if names := listing(map(quoted, sorted(unknown))):
            why = tr(
                f"They build or close what this study cannot: {names}.",
                f"Construyen o cierran lo que este estudio no puede: {names}.",
            )
            refuse([Notice(self.where, why, tr("Use their own study.", "Use su propio estudio."))])
        return rows[rows[column].isin(problem.structure.assets)]

    def notices(self, problem: Problem) -> Iterator[Notice]:
        """Running them under other inputs is allowed, and is said."""
        theirs, ours = self.summary.get("scenario", {}), problem.scenario.resolved()
        changed = [k for k in ours if k not in _NO_BEARING and theirs.get(k, ours[k]) != ours[k]]
        if self.summary.get("study_hash") != problem.system.info.fingerprint:
            changed.insert(0, tr("the study's tables", "las tablas del estudio"))
        if names := listing(changed, 10):
            why = tr(
                f"They were made with other inputs: {names}. Their works are run here with this scenario's.",
                f"Se hicieron con otros datos: {names}. Aquí sus obras se operan con los de este escenario.",
            )
            yield Notice(self.where, why)
        is_on_one_bus = self.summary.get("command") in ("simulate", "expand")
        if is_on_one_bus and any(line.investments for line in problem.structure.lines):
            why = tr(
                "The saved results put all nodes on one bus and list no new line, so none is built here.",
                "Los resultados guardados usan una sola barra y no listan líneas nuevas; aquí no hay ninguna.",
            )
            yield Caution(self.where, why)
