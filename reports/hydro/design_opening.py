"""The answers that open the reports of hydro stages, hydro size and hydro design-head."""

from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from reports.answers import amount, megawatts, some, the_percent, trust
from reports.document import Answer, Figure, Heading
from reports.glossary import Summary, Tables, millions
from reports.plan.hydro import contribution_table


def stage_figures(tables: Tables) -> list[Figure]:
    plants, stages = tables["hydro_plants"], contribution_table(tables["stages"]).frame
    return [
        Figure(Heading(tr("Plants", "Centrales"), "", 0), len(plants)),
        Figure(Heading(tr("Existing", "Existente"), "MW", 0), float(plants.existing_mw.sum())),
        Figure(
            Heading(tr("In new stages", "En etapas nuevas"), "MW", 0), float(stages.width_mw.sum())
        ),
    ]


def stage_answers(summary: Summary, tables: Tables) -> list[Answer]:
    plants, stages = tables["hydro_plants"], contribution_table(tables["stages"]).frame
    text = tr("No plant has a stage left to build.", "Ninguna central tiene etapas por construir.")
    if len(stages):
        widths = (
            stages.groupby("plant", sort=False)
            .width_mw.sum()
            .sort_values(ascending=False, kind="stable")
        )
        named = some(f"{plant} ({megawatts(mw)})" for plant, mw in widths.items())
        total = megawatts(widths.sum())
        text = tr(
            f"The stages that the model may choose add up to {total}: {named}.",
            f"Las etapas que el modelo puede elegir suman {total}: {named}.",
        )
    answers = [Answer(tr("What can be built", "Qué se puede construir"), text)]
    if len(dry := tables["system_dry_year"]):
        row = dry.loc[dry.system_gwh.idxmin()]
        apart, together = amount(row.sum_of_plants_gwh), amount(row.system_gwh)
        text = tr(
            f"The LP adds up each plant's own dry year, though rivers are seldom all dry at once. In "
            f"{quoted(row.hydrology)}, that gives {apart} GWh for the {row.plants} plants with flow records; "
            f"taken as one system, they give {together}.",
            f"El modelo suma el año seco de cada central, aunque los ríos rara vez se secan todos a la "
            f"vez. En la hidrología {quoted(row.hydrology)}, eso da {apart} GWh para las "
            f"{row.plants} centrales con registro "
            f"de caudales; como un solo sistema, dan {together}.",
        )
        answers.append(Answer(tr("A dry year", "Un año seco"), text))
    recorded = int((plants.route == "flow_record").sum())
    origin = tr(
        f"Plants whose energies are simulated from a flow record: {recorded} of {len(plants)}.",
        f"Centrales cuyas energías se simulan con un registro de caudales: {recorded} de {len(plants)}.",
    )
    return answers + trust(summary, tables, remarks=[origin])


def size_answers(summary: Summary, tables: Tables) -> list[Answer]:
    sizes = tables["sizes"].capacity_mw
    best, firm = (
        f"{number(summary[key], 1)}\N{NO-BREAK SPACE}MW" for key in ("capacity_mw", "firm_mw")
    )
    energy, cost = amount(summary["energy_gwh"]), millions(summary["cost_million"], summary)
    what = tr(
        f"No size tried does better than {best}. It makes {energy} GWh a year, has {firm} of firm "
        f"power, and takes an investment of {cost}.",
        f"Ningún tamaño probado supera al de {best}. Genera {energy} GWh al año, tiene {firm} de "
        f"potencia firme y requiere una inversión de {cost}.",
    )
    loses = summary["net_million"] < -1e-6 * summary["charge_million"]
    net = millions(abs(summary["net_million"]), summary, 2)
    net += (
        tr(" a year", " al año")
        if summary["prices_from"] == "tariffs"
        else tr(" in present value", " en valor presente")
    )
    if loses:
        pays = tr(
            f"It does not: even this size costs {net} more than it is worth.",
            f"No es rentable: incluso este tamaño cuesta {net} más de lo que vale.",
        )
    elif summary["net_million"] < 0.005:
        pays = tr("It just pays for itself.", "Apenas cubre su costo.")
    else:
        pays = tr(f"It is worth {net} more than it costs.", f"Vale {net} más de lo que cuesta.")
    end = tr(
        "No smaller size was tried, and one may do better.",
        "No se probó un tamaño menor, que podría ser mejor.",
    )
    doubts = [end] * bool(summary["capacity_mw"] == sizes.min())
    end = tr(
        "No larger size was tried, and one may do better.",
        "No se probó un tamaño mayor, que podría ser mejor.",
    )
    doubts += [end] * bool(summary["capacity_mw"] == sizes.max())
    return [
        Answer(tr("What size", "Qué tamaño"), what),
        Answer(tr("Whether it pays", "Rentabilidad"), pays, bool(loses)),
        *trust(summary, tables, doubts),
    ]


def head_answers(summary: Summary, tables: Tables) -> list[Answer]:
    best, low, high = (number(summary[f"design_head{end}_m"], 2) for end in ("", "_low", "_high"))
    share = the_percent(summary["usable_share"])
    text = tr(
        f"Design the turbine for {best} m: the head is then within its range {share} of the time.",
        f"Diseñe la turbina para {best} m: así la caída queda dentro de su rango {share} del tiempo.",
    )
    if low != high:
        text += tr(
            f" Every design head from {low} to {high} m is equally good.",
            f" Toda caída de diseño de {low} a {high} m es igual de buena.",
        )
    basis = tr(
        "Only the head that the turbine can use is counted, not its efficiency or its cost.",
        "Solo se cuenta la caída que la turbina puede aprovechar, no su eficiencia ni su costo.",
    )
    return [
        Answer(tr("What head", "Caída de diseño"), text),
        *trust(summary, tables, remarks=[basis]),
    ]
