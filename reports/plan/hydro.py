"""Each hydro project's energy curve, stages and contribution matrix."""

import pandas as pd

from preprocess.common.language import Text, tr
from reports.document import Block, Heading, Paragraph, Section, Table
from reports.glossary import Glossary, Tables, condition_name, worded

terms = Glossary(
    {
        "width_mw": ("Width", "Ancho", "MW", 1),
        "cost_per_kw": ("Cost", "Costo", "per kW", 0),
        "existing_mw": ("Existing", "Existente", "MW", 1),
        "largest_mw": ("Largest size", "Mayor tamaño", "MW", 1),
        "storage_gwh": ("Storage", "Embalse", "GWh", 0),
        "route": ("Energies come from", "Origen de las energías"),
        "fit_error": ("Error of the fit", "Error del ajuste", "%", 1),
    }
)
_MOST_CASES = 25  # columns on the page; the workbook takes any number
_ROUTES = {
    "energy_record": Text("a record in energy", "un registro en energía"),
    "flow_record": Text("a flow record", "un registro de caudales"),
    "fitted": Text("yearly figures, fitted", "cifras anuales, con ajuste"),
    "given": Text("seasonal figures", "cifras estacionales"),
}


def contribution_table(stages: pd.DataFrame, terminal: bool = False) -> Table:
    cases = stages[["condition", "season"]].drop_duplicates()
    table = (
        stages[["plant", "stage", "width_mw", "cost_per_kw"]]
        .iloc[:: max(len(cases), 1)]
        .reset_index(drop=True)
    )
    headings = terms("plant", "stage", "width_mw", "cost_per_kw")
    columns = {}
    for n, case in enumerate(cases.itertuples(index=False)):
        columns[f"case {n}"] = stages.contribution.iloc[n :: len(cases)].to_numpy()
        headings[f"case {n}"] = Heading(condition_name(*case), "", 2)
    table = pd.concat([table, pd.DataFrame(columns)], axis=1)
    title = tr("Stages and contributions (net MW per MW)", "Etapas y aportes (MW netos por MW)")
    return Table(title, table, headings, terminal, page=len(cases) <= _MOST_CASES)


def stage_section(tables: Tables, terminal: bool = False) -> Section:
    title = tr("Hydro projects", "Proyectos hidroeléctricos")
    plants = tables["hydro_plants"]
    stages = tables["stages"]
    if plants.empty:
        return Section(title, [])
    yearly = (
        tables["hydro_energy"]
        .groupby(["plant", "capacity_mw", "hydrology"], sort=False, as_index=False)
        .energy_gwh.sum()
    )
    yearly = yearly[yearly.plant.isin(stages.plant)]
    new = yearly[yearly.plant.isin(plants.plant[plants.existing_mw == 0])].drop_duplicates(
        ["plant", "hydrology"]
    )
    curves = pd.concat([yearly, new.assign(capacity_mw=0.0, energy_gwh=0.0)])
    text = tr(
        "Each project is cut into stages along its energy curve; every mark ends one. With three, they are "
        "pasada (runs nearly always), intermedia, and sobreequipamiento (mostly for the peak).",
        "Cada proyecto se divide en etapas a lo largo de su curva de energía; cada marca cierra "
        "una. Si son tres, "
        "son pasada (opera casi siempre), intermedia y sobreequipamiento (sobre todo para la punta).",
    )
    blocks: list[Block] = [
        Paragraph(text),
        terms.chart(
            tr("Yearly energy against size", "Energía anual según el tamaño"),
            "lines",
            curves,
            "capacity_mw energy_gwh hydrology",
            selectors=["plant"],
        ),
        contribution_table(stages, terminal),
        Table(
            tr("Hydro plants", "Centrales hidroeléctricas"),
            plants.assign(route=worded(plants.route, _ROUTES)),
            terms("plant", "node", "existing_mw", "largest_mw", "storage_gwh", "route")
            | (terms("fit_error") if plants.fit_error.notna().any() else {}),
            terminal and stages.empty,
        ),
    ]
    return Section(title, blocks)
