"""What a programme pays for droughts, and which of its works are there for them."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import amount, is_same, money, some, the_percent
from reports.document import Answer, Block, Section
from reports.formats import INK
from reports.glossary import Summary, Tables
from reports.loss_terms import named_nodes
from reports.operate.stages import storage_chart
from reports.programme.terms import terms
from reports.technologies import technology_colours

_SOME_MW = 0.5


def _chances(tables: Tables) -> pd.DataFrame:
    return named_nodes(tables["deficit"].dropna(subset="node"), tables)


def rationing_words(tables: Tables) -> str:
    """For the answer on safety."""
    rows = _chances(tables)
    if not rows.chance.any():
        return tr(
            "No sequence of inflow that was tried rations load.",
            "Ninguna secuencia de aportes probada raciona carga.",
        )
    missed = rows[~rows.is_met]
    worst = rows.loc[(missed if len(missed) else rows).chance.idxmax()]
    chance, depth = the_percent(worst.chance), the_percent(worst.depth)
    text = tr(
        f"The chance of rationing reaches {chance}, at {worst.node} in {worst.year}; such a year loses "
        f"{depth} of its load on average.",
        f"La mayor probabilidad de racionar es {chance}, en {worst.node} en {worst.year}; un año así "
        f"pierde en promedio {depth} de su carga.",
    )
    if len(missed):
        target = the_percent(worst.target_chance)
        return text + tr(
            f" That misses its target of {target}.", f" Eso incumple su meta de {target}."
        )
    return text + tr(
        " Every node meets its target for that.", " Todos los nodos cumplen su meta al respecto."
    ) * int(rows.target_chance.notna().any())


def _works(rows: pd.DataFrame) -> str:
    """Each at its most, with the largest first."""
    words = []
    sizes = rows.assign(mw=rows.insurance_mw.abs()).query(f"mw >= {_SOME_MW}").groupby("asset")
    for name, own in sorted(sizes, key=lambda pair: -pair[1].mw.max()):
        mw, year = amount(own.mw.max()), own.year[own.mw.idxmax()]
        words.append(tr(f"{name} ({mw} MW in {year})", f"{name} ({mw} MW en {year})"))
    return some(words, 4)


def drought_answer(summary: Summary, tables: Tables) -> Answer:
    foresight = money(summary["cost_of_not_knowing_million"], summary)
    years = tables["years"].year
    first, last = years.min(), years.max() + summary["scenario"]["operate"]["years_after"]
    text = tr(
        f"With these works, operation from {first} to {last} would cost {foresight} less if all "
        "the rain to come were known.",
        f"Con estas obras, la operación de {first} a {last} costaría {foresight} menos si se "
        "conociera toda la lluvia futura.",
    )
    rows, other = tables["insurance"], summary["known_rain_programme_cost_million"]
    if other is not None and rows.empty:
        text += tr(
            " No better programme was found than that for known rain, so no work is there only as insurance.",
            " No se halló un programa mejor que el de lluvia conocida, y ninguna obra está solo como seguro.",
        )
    elif other is not None:
        total = summary["total_cost_million"]
        change = money(abs(other - total), summary)
        if is_same(other, total):
            text += tr(
                " The programme made for known rain would cost the same.",
                " El programa hecho para lluvia conocida costaría lo mismo.",
            )
        elif other > total:
            text += tr(
                f" The programme made for known rain would cost {change} more.",
                f" El programa hecho para lluvia conocida costaría {change} más.",
            )
        else:
            text += tr(
                f" The programme made for known rain would cost {change} less, and keep the targets or "
                "limits worse.",
                f" El programa hecho para lluvia conocida costaría {change} menos, y cumpliría peor las "
                "metas o los límites.",
            )
        if more := _works(rows[rows.insurance_mw > 0]):
            text += tr(
                f" Beyond that one, and so as insurance, it has {more}.",
                f" Además de lo de aquel, y por tanto como seguro, tiene {more}.",
            )
        if less := _works(rows[rows.insurance_mw < 0]):
            text += tr(f" It spares or delays {less}.", f" Ahorra o pospone {less}.")
    return Answer(tr("What not knowing the rain costs", "Cuánto cuesta no conocer la lluvia"), text)


def drought_section(tables: Tables) -> Section:
    chances, insurance, made = _chances(tables), tables["insurance"], tables["expected_generation"]
    name, targets = tr("(target)", "(meta)"), chances.target_chance.dropna().unique()
    line = chances[["year"]].drop_duplicates().assign(node=name, chance=targets.max(initial=0))
    blocks: list[Block] = [
        terms.chart(
            tr("Chance of rationing", "Probabilidad de racionar"),
            "lines" if len(line) > 1 else "bars",
            pd.concat([*[line] * (len(targets) == 1), chances])
            if chances.chance.any()
            else chances[:0],
            "year chance node",
            colours={name: INK} if len(targets) == 1 else {},
            caption=tr(
                "That some load goes unserved in the year for want of water or of plants, with no "
                "random outage.",
                "De que en el año quede carga sin servir por falta de agua o de centrales, sin fallas "
                "aleatorias.",
            ),
        ),
        *([storage_chart(tables["reservoir_levels"])] if len(tables["reservoir_levels"]) else []),
        terms.chart(
            tr("Against the programme for known rain", "Frente al programa para lluvia conocida"),
            "stack",
            insurance.groupby(["year", "technology"], as_index=False).insurance_mw.sum(),
            "year insurance_mw technology",
            colours=technology_colours(tables),
            caption=tr(
                "Above zero is insurance against droughts. Below it is what water carried between "
                "years, or that insurance, replaces.",
                "Sobre cero está el seguro contra sequías. Bajo cero, lo que sustituyen ese seguro o "
                "el agua guardada entre años.",
            ),
        ),
        terms.chart(
            tr("Expected generation", "Generación esperada"),
            "stack",
            made.groupby(["year", "technology"], sort=False, as_index=False).energy_gwh.sum(),
            "year energy_gwh technology",
            colours=technology_colours(tables),
            caption=tr(
                "The mean over the sequences of inflow.", "La media de las secuencias de aportes."
            ),
        ),
        terms.table(
            tr("Works that differ", "Obras que cambian"),
            insurance,
            "year asset capacity_mw known_rain_mw insurance_mw",
            folded=True,
        ),
        terms.table(
            tr("Rationing by node", "Racionamiento por nodo"),
            chances,
            "year node chance chance_se target_chance unserved_gwh",
            folded=True,
        ),
    ]
    return Section(tr("Droughts", "Sequías"), blocks)
