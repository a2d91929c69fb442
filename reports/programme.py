"""The table of a dated programme."""

from preprocess.common.language import tr
from reports.answers import LONG_ROWS
from reports.document import Table
from reports.glossary import Glossary, Tables
from reports.technologies import technology_colours

terms = Glossary({"retired_mw": ("Retired", "Retirado", "MW", 1)})


def programme_table(tables: Tables) -> Table:
    programme = tables["programme"]
    retired = ["retired_mw"] * bool(programme.retired_mw.any())
    return Table(
        tr("What enters and leaves service", "Lo que entra y sale de servicio"),
        programme.rename(columns={"plant": "asset"}),
        terms("year", "asset", "technology", "added_mw", *retired, "capacity_mw"),
        folded=len(programme) > LONG_ROWS,
        colours=technology_colours(tables),
    )
