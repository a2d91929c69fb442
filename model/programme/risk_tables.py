"""A programme's reliability, and the credits that were measured with it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.adequacy.credits import EXISTING, credited_items, home_nodes
from model.adequacy.years import StudyYears
from model.programme.risk import Risk, Targets
from model.schedule.build_schedule import BuildSchedule
from model.tidy import table_of
from preprocess.system.assets import Hydro, Plant

_RELIABILITY = (
    "year node lole_hours lole_hours_se eens_mwh eens_mwh_se unserved_share target_lole_hours "
    "target_unserved_share is_met empty_store_share samples"
)


def reliability_table(study: StudyYears, risks: Sequence[Risk]) -> pd.DataFrame:
    """`risks` are by year, or empty if nothing was simulated."""
    targets, rows = Targets(study), []
    most = np.nan_to_num([targets.hours, targets.shares], posinf=np.nan)
    for year, risk in zip(study.years, risks, strict=False):
        shares = risk.losses[1] / targets.demand_mwh(year).clip(min=1e-9)
        for k in map(targets.nodes.index, study.structure.nodes):
            losses = (
                risk.losses[0, k],
                risk.errors[0, k],
                risk.losses[1, k],
                risk.errors[1, k],
                shares[k],
            )
            rest = (*most[:, k], bool(risk.ratio[k] <= 1), risk.empty_store_share, risk.samples)
            rows.append((year, targets.nodes[k], *losses, *rest))
    return table_of(_RELIABILITY, rows).astype({"is_met": bool})


def credit_table(study: StudyYears, schedule: BuildSchedule, risks: Sequence[Risk]) -> pd.DataFrame:
    """Each is on the whole system's unserved energy. Where too little is lost to tell, there is no row."""
    structure, rows = study.structure, []
    items = credited_items(structure)
    for fleet, risk in zip(schedule, risks, strict=False):
        falls, homes = risk.falls, home_nodes(study, risk.falls)
        for i, (name, stage) in enumerate(items):
            asset, perfect = structure.assets[name], falls.perfect[homes[i]].sum()
            is_there = (
                asset.standing_mw(fleet.year) if stage == EXISTING else asset.can_run(fleet.year)
            )
            if (
                stage > 0
                or name in structure.parts
                or not is_there
                or not perfect
                or (stage == 0 and asset.standing_mw(fleet.year))
            ):
                continue
            typed = np.nan
            if isinstance(asset, Plant | Hydro):
                peak = study.system.peak_shares(asset.node, fleet.year).argmax()
                typed = float(asset.credit.at(fleet.year)[peak])
            labels = (fleet.year, name, study.clock.nodes[homes[i]], asset.technology)
            measured = (falls.of_items[i].sum() / perfect, falls.of_items_se[i])
            rows.append((*labels, fleet.installed(asset), *measured, typed))
    return table_of("year asset node technology capacity_mw credit credit_se capacity_credit", rows)
