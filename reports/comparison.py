"""Two or more solves side by side."""

from collections.abc import Mapping

import pandas as pd

from preprocess.common.language import tr
from preprocess.study.scenario import in_language
from reports.answers import LONG_ROWS, NAMED, is_same, megawatts, money, some, the_percent, trust
from reports.document import Answer, Document, Figure, Heading, Section, Table
from reports.glossary import Glossary, Summary, Tables, rows, shown_costs, unit, worded
from reports.key_values import key_phrase, typed_words
from reports.plan.basis import estimate_section
from reports.plan.dams import TOKEN_NOTE, dam_doubts, part_built_dams, without_token_dams
from reports.plan.sums import SHOWN_MW
from reports.stamp import overrides_text
from reports.technologies import technology_colours

terms = Glossary(
    {
        "run": ("Run", "Corrida"),
        "difference_million": ("Against the first", "Respecto de la primera", "million", 1),
    }
)
_MOST_FIGURES = 4
_SHORT = 24  # characters of a value that is given in a sentence


def _side_by_side(
    frame: pd.DataFrame, keys: list[str], value: str, runs: list[str], decimals: int | None
) -> tuple[pd.DataFrame, Mapping[str, Heading]]:
    table = (
        frame.groupby([*keys, "run"], sort=False, dropna=False)[value]
        .first()
        .unstack("run", sort=False)
    )
    table = table.reindex(columns=runs).set_axis([f"run {n}" for n in range(len(runs))], axis=1)
    return table.reset_index(), terms(*keys) | {
        f"run {n}": Heading(run, "", decimals) for n, run in enumerate(runs)
    }


def _costs(summary: Summary, solved: pd.DataFrame) -> Answer:
    topic = tr("Which costs least", "Cuál cuesta menos")
    if not summary["comparable"]:
        keys = some(map(key_phrase, summary["measured_apart_by"]), 5)
        text = tr(
            f"None can be called the cheapest: the totals are not measured alike. They differ in {keys}.",
            f"No se puede decir cuál es la más barata: los totales no se miden igual. Difieren en {keys}.",
        )
        return Answer(topic, text, warning=True)
    currency = {"scenario": {"currency": summary["currency"]}}
    costs = solved.set_index("run").total_cost_million.sort_values(kind="stable")
    least = costs.iloc[0]
    total = money(least, currency)
    tied = [run for run, cost in costs.items() if is_same(cost, least)]
    best = some(tied)
    if len(costs) == 1:
        text = tr(
            f"Only {best} has a plan, which costs {total} in present value.",
            f"Solo {best} tiene plan, que cuesta {total} en valor presente.",
        )
    elif len(tied) > 1:
        text = tr(
            f"{best} cost the same: {total} in present value.",
            f"{best} cuestan lo mismo: {total} en valor presente.",
        )
    else:
        text = tr(
            f"{best} costs least: {total} in present value.",
            f"{best} cuesta menos: {total} en valor presente.",
        )
    dearer = costs.drop(tied)
    for run, cost in (dearer if len(dearer) <= NAMED else dearer.iloc[[0, -1]]).items():
        extra = money(cost - least, currency)
        text += tr(
            f" The saving against {run} is {extra}", f" El ahorro frente a {run} es de {extra}"
        )
        if least > 0:  # as in benefits, a saving is a share of the cost that it is taken from
            share = the_percent(1 - least / cost)
            text += tr(f", or {share} of that run's cost", f": {share} del costo de esa corrida")
        text += "."
    if len(dearer) > NAMED:
        text += tr(" The rest lie between those two.", " Las demás quedan entre esas dos.")
    return Answer(topic, text)


def _plans(plan: pd.DataFrame, runs: list[str]) -> str:
    if len(runs) < 2:
        return ""
    if not (plan.added_mw >= SHOWN_MW).any():
        return tr("No run builds anything.", "Ninguna corrida construye nada.")
    touched = set(rows(plan[plan.added_mw >= SHOWN_MW], "run", "asset"))
    plan = without_token_dams(plan, "run")

    def spread(*keys: str) -> tuple[pd.DataFrame, pd.Series]:
        built = plan.groupby([*keys, "run"], sort=False).added_mw.sum().unstack("run")
        built = built.reindex(columns=runs).fillna(0.0)
        gaps = built.max(axis=1) - built.min(axis=1)
        return built, gaps[gaps >= SHOWN_MW].sort_values(ascending=False, kind="stable")

    built, gaps = spread("asset")
    if gaps.empty and len(spread("asset", "years")[1]):
        return tr(
            "The plans end with the same MW of each project, but build them in different periods.",
            "Los planes terminan con los mismos MW de cada proyecto, pero en distintos períodos.",
        )
    if not (built >= SHOWN_MW).any(axis=None):
        return tr(
            "No run builds more than a small part of a dam.",
            "Ninguna corrida construye más que una parte menor de una presa.",
        )
    if gaps.empty:
        return tr(
            "The plans build the same projects, in the same periods.",
            "Los planes construyen los mismos proyectos, en los mismos períodos.",
        )
    asset = gaps.index[0]
    of_asset = built.loc[asset]
    most, least = megawatts(of_asset.max()), megawatts(of_asset.min())
    if of_asset.min() < SHOWN_MW:
        least = tr("none", "nada")
        if (of_asset.idxmin(), asset) in touched:
            least = tr("under half of the dam", "menos de media presa")
    return tr(
        f"Projects built to different sizes: {len(gaps)}. None differs more than {asset}, with {most} "
        f"in {of_asset.idxmax()} and {least} in {of_asset.idxmin()}.",
        f"Proyectos con tamaños distintos: {len(gaps)}. La mayor diferencia está en {asset}, con {most} "
        f"en {of_asset.idxmax()} y {least} en {of_asset.idxmin()}.",
    )


def _difference(settings: pd.DataFrame, key: str) -> str:
    """With each run's value, where those are few and short."""
    values = list(rows(settings[settings.key == key], "run", "value"))
    if len(values) > NAMED or max(len(value) for _, value in values) > _SHORT:
        return key_phrase(key)
    return f"{key_phrase(key)} ({'; '.join(f'{run}: {typed_words(key, value)}' for run, value in values)})"


def _origin(summary: Summary) -> str:
    sentences = []
    for run, origin in summary["origins"].items():
        text = tr(f"{run}: study {origin['study']}", f"{run}: estudio {origin['study']}")
        if changes := overrides_text(origin["overrides"]):
            text += tr(f", with {changes}", f", con {changes}")
        sentences.append(f"{text}.")
    return " ".join(sentences)


def _part_built(plan: pd.DataFrame) -> list[str]:
    if "dam_share" not in plan:
        return []
    return dam_doubts(
        {
            tr(f"The plan of {run}", f"El plan de {run}"): part_built_dams(
                works, dict(rows(works, "period", "years"))
            )
            for run, works in plan.groupby("run", sort=False)
        }
    )


def _inputs(settings: pd.DataFrame) -> str:
    keys = settings.key.unique().tolist()
    text = tr("The scenarios have the same keys.", "Los escenarios tienen los mismos supuestos.")
    if named := some((_difference(settings, key) for key in keys if key != "study_hash"), 5):
        text = tr(f"The scenarios differ in {named}.", f"Los escenarios difieren en {named}.")
    if "study_hash" in keys:
        text += tr(
            " The studies' data are not the same.", " Los datos de los estudios no son los mismos."
        )
    return text


def _answers(summary: Summary, tables: Tables) -> list[Answer]:
    runs = tables["runs"]
    solved = runs.dropna(subset="total_cost_million")
    doubts = []
    if named := some(runs.run[runs.total_cost_million.isna()]):
        doubts.append(tr(f"No plan was found for {named}.", f"No se halló plan para {named}."))
    if named := some(solved.run[solved.status == "limit"]):
        doubts.append(
            tr(
                f"The search was stopped in {named}, where a cheaper plan may exist.",
                f"La búsqueda se detuvo en {named}, donde puede haber un plan más barato.",
            )
        )
    doubts += _part_built(tables["plan"])
    plans = _plans(tables["plan"], solved.run.tolist())
    return [
        _costs(summary, solved),
        *([Answer(tr("What is built", "Qué se construye"), plans)] if plans else []),
        Answer(tr("What was assumed", "Qué supuestos cambian"), _inputs(tables["settings"])),
        *trust(summary, tables, doubts),
    ]


def describe_comparison(summary: Summary, tables: Tables) -> Document:
    runs, plan, costs = tables["runs"], tables["plan"], tables["costs"]
    names = runs.run.tolist()
    works = without_token_dams(plan, "run")
    dam_note = str(TOKEN_NOTE) * (not works.added_mw.equals(plan.added_mw))
    built = works[works.added_mw >= SHOWN_MW].groupby(
        ["run", "node", "asset"], sort=False, dropna=False, as_index=False
    )
    totals = built.agg(built_mw=("added_mw", "sum"), entry=("years", "first"))
    totals = totals.sort_values("node", kind="stable")
    by_kind = (
        shown_costs(costs).groupby(["run", "kind"], sort=False, as_index=False).cost_million.sum()
    )
    mix = (
        plan[plan.kind != "line"]
        .groupby(["run", "technology"], sort=False, as_index=False)
        .added_mw.sum()
    )
    overview = terms.table(
        tr("Total costs", "Costos totales"),
        runs.assign(status=worded(runs.status)),
        "run status total_cost_million difference_million investment_million operation_million",
        terminal=True,
    )
    cost_chart = terms.chart(
        tr("Costs by kind", "Costos por tipo"),
        "stack",
        by_kind.assign(kind=worded(by_kind.kind)),
        "run cost_million kind",
        caption=tr(
            "Each run's present value, by where the money goes. Sales count below zero.",
            "El valor presente de cada corrida, según el destino del dinero. Las ventas van "
            "bajo cero.",
        ),
    )
    settings = Table(
        tr("Keys that differ", "Claves que difieren"),
        *_side_by_side(tables["settings"], ["key"], "value", names, None),
        True,
    )
    return Document(
        tr("Comparison of plans", "Comparación de planes"),
        ", ".join(names) + ".",
        [
            Figure(Heading(row.run, unit("million"), 1), row.total_cost_million)
            for row in runs.dropna(subset="total_cost_million").head(_MOST_FIGURES).itertuples()
        ],
        [
            Section(tr("Costs", "Costos"), [overview]),
            Section(tr("Assumptions", "Supuestos"), [settings]),
            Section(
                tr("Plans", "Planes"),
                [
                    terms.chart(
                        tr("Capacity added", "Capacidad agregada"),
                        "stack",
                        mix,
                        "run added_mw technology",
                        colours=technology_colours(tables),
                        caption=tr(
                            "The MW of plants that each run builds in all. Lines are not counted.",
                            "Los MW de centrales que construye cada corrida en total, sin las líneas.",
                        ),
                    ),
                    Table(
                        tr("Built by the end (MW)", "Construido al final (MW)"),
                        *_side_by_side(totals, ["node", "asset"], "built_mw", names, 1),
                        True,
                        folded=totals.asset.nunique() > LONG_ROWS,
                        caption=dam_note,
                    ),
                    Table(
                        tr("When each enters", "Cuándo entra cada uno"),
                        *_side_by_side(totals, ["node", "asset"], "entry", names, None),
                        folded=True,
                        caption=dam_note,
                    ),
                ],
            ),
            *([estimate_section(tables)] if "estimates" in tables else []),
        ],
        summary["warnings"],
        _answers(summary, tables),
        cost_chart,
        _origin(summary),
        " ".join(
            dict.fromkeys(in_language(origin["note"]) for origin in summary["origins"].values())
        ).strip(),
    ).in_currency(summary["currency"])
