"""The table of a dated programme."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import LONG_ROWS
from reports.document import Table
from reports.glossary import Glossary, Tables
from reports.technologies import technology_colours

terms = Glossary(
    {
        "set_by": ("Set by", "Lo fija"),
        "start_year": ("Building starts", "Inicio de la obra"),
    }
)


def programme_table(tables: Tables) -> Table:
    """The programme's own changes, and those that the study's first and last years bring."""
    programme = tables["programme"]
    columns = ["year", "asset", "technology", "added_mw", "retired_mw", "capacity_mw"]
    columns += [name for name in ("added_mwh", "added_charge_mw") if name in programme]
    if "start_year" in programme and (programme.start_year < programme.year).any():
        starts = programme.start_year.where(programme.added_mw > 0).astype("Int64")
        programme = programme.assign(start_year=starts)
        columns.append("start_year")
    if len(dates := tables["study_dates"]):
        parts = (
            programme.assign(set_by=tr("the programme", "el programa")),
            dates.assign(set_by=tr("the study", "el estudio")),
        )
        programme = pd.concat([part for part in parts if len(part)]).sort_values(
            "year", kind="stable"
        )
        columns.append("set_by")
    if not programme.retired_mw.any():
        columns.remove("retired_mw")
    return Table(
        tr("What enters and leaves service", "Lo que entra y sale de servicio"),
        programme.rename(columns={"plant": "asset"}),
        terms(*columns),
        folded=len(programme) > LONG_ROWS,
        caption=tr(
            "What is retired in a year does not serve in that year.",
            "Lo que se retira en un año ya no opera en ese año.",
        )
        * ("retired_mw" in columns),
        colours=technology_colours(tables),
    )
