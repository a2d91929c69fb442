"""How reports speak of a dam of which a plan builds only a part."""

import pandas as pd

from preprocess.common.dam_share import is_part_built, is_token
from preprocess.common.language import Text, tr
from reports.answers import percent, some, the_percent
from reports.glossary import rows

TOKEN_NOTE = Text(
    "A dam counts as built only once half of its first stage stands.",
    "Una presa solo cuenta como construida desde que tiene la mitad de su primera etapa.",
)


def without_token_dams(plan: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """A plan in which a dam has no MW until it counts as built, and then gains all that it has.

    Its rows go in order of period. `keys` are the columns that tell several plans apart.
    """
    if "dam_share" not in plan or not len(plan):
        return plan
    token = plan.dam_share.astype(float).map(is_token).astype(bool)
    was_token = token.groupby([plan[key] for key in (*keys, "asset")]).shift(fill_value=False)
    return plan.assign(
        added_mw=plan.added_mw.mask(was_token, plan.total_mw).mask(token, 0.0),
        total_mw=plan.total_mw.mask(token, 0.0),
    )


def work_name(asset: str, dam_share: float) -> str:
    """A work's name for a list of what is built."""
    if not is_token(dam_share):
        return asset
    share = the_percent(dam_share)
    return tr(f"{share} of the dam {asset}", f"{share} de la presa {asset}")


def marked_dams(plan: pd.DataFrame, periods: dict[str, str]) -> dict[str, str]:
    """For a table of MW by period: the names of the dams that have MW before they count as built."""
    last, marks = list(periods)[-1], {}
    for period, asset, share in rows(plan, "period", "asset", "dam_share"):
        if is_part_built(share) and is_token(share):
            until = tr(f" through {periods[period]}", f" hasta {periods[period]}") * (
                period != last
            )
            marks[asset] = tr(
                f"{asset} (under half of the dam{until})", f"{asset} (menos de media presa{until})"
            )
    return marks


def part_built_dams(plan: pd.DataFrame, periods: dict[str, str]) -> list[str]:
    """Each in words, in the first period in which only part of it stands."""
    dams: dict[str, str] = {}
    for period, asset, share in rows(plan, "period", "asset", "dam_share"):
        if is_part_built(share):
            dams.setdefault(asset, f"{asset} ({percent(share)}, {periods[period]})")
    return list(dams.values())


def dam_doubts(plans: dict[str, list[str]]) -> list[str]:
    """The caution for a first screen. `plans` has the part-built dams by each plan's name in words."""
    found = [
        tr(
            f"{plan} builds part of a dam: {some(dams)}.",
            f"{plan} construye solo parte de una presa: {some(dams)}.",
        )
        for plan, dams in plans.items()
        if dams
    ]
    advice = tr(
        "A scenario can ask for whole dams (whole_projects).",
        "El escenario puede exigir presas completas (whole_projects).",
    )
    return [" ".join([*found, advice])] if found else []
