"""The riskiest year, told alike by operate and adequacy, and why the two need not agree."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import amount
from reports.document import Answer


def why_they_differ(other: str, shares_levels: bool) -> Answer:
    text = tr(
        "The commands operate and adequacy measure different risks, and may name different years. The "
        "first carries water from year to year without knowing the rain, and has no random outages. The "
        "second draws outages hour by hour",
        "Los comandos operate y adequacy miden riesgos distintos, y pueden señalar años distintos. El "
        "primero traspasa agua entre años sin conocer la lluvia, y no tiene fallas aleatorias. El segundo "
        "sortea las fallas hora por hora",
    )
    text += (
        tr(", from the levels that the first leaves.", ", desde los niveles que deja el primero.")
        if shares_levels
        else tr(", and takes each year on its own.", ", y toma cada año por separado.")
    )
    return Answer(tr(f"Why {other} may differ", f"Por qué {other} puede diferir"), text)


def riskiest_year(unserved_gwh: pd.Series) -> str:
    """From the whole system's expected unserved energy, by year."""
    year, most, total = (
        unserved_gwh.idxmax(),
        amount(unserved_gwh.max()),
        amount(unserved_gwh.sum()),
    )
    return tr(
        f"The riskiest year is {year}, with {most} GWh expected to go unserved, of {total} GWh in all years.",
        f"El año de mayor riesgo es {year}, con {most} GWh de energía no servida esperada, de {total} GWh "
        "en todos los años.",
    )
