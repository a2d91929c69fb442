"""The words for a programme's money, supply and risk."""

from reports import loss_terms
from reports.glossary import Glossary

# fmt: off
terms = Glossary(loss_terms.terms.terms | {
    "start_year": ("Building starts", "Inicio de la obra"),
    "entry_year": ("Enters service", "Entra en servicio"),
    "investment_million": ("Investment", "Inversión", "million", 1),
    "fixed_million": ("Fixed costs", "Costos fijos", "million", 1),
    "running_million": ("Running costs", "Costos variables", "million", 1),
    "annuity_million": ("Annuities", "Anualidades", "million", 1),
    "cost_per_mwh": ("Cost", "Costo", "per MWh", 1),
    "demand_gwh": ("Demand", "Demanda", "GWh", 0),
    "renewable_share": ("Renewable share", "Fracción renovable", "%", 1),
    "import_share": ("Net imports, of the demand", "Importación neta, de la demanda", "%", 1),
    "energy_per_mwh": ("Energy", "Energía", "per MWh", 1),
    "capacity_per_kw_year": ("Capacity", "Potencia", "per kW-year", 1),
    "unserved_share": ("Of the demand", "De la demanda", "%", 4),
    "target_lole_hours": ("Target", "Meta", "h/year", 2),
    "target_unserved_share": ("Target", "Meta", "%", 4),
    "of_target": ("Risk, of its target", "Riesgo, de su meta", "%", 0),
    "verdict": ("Target", "Meta"),
    "samples": ("Samples", "Muestras", "", 0),
    "limit": ("What stops more of it", "Lo que impide tener más"),
    "rule": ("Rule", "Regla"),
    "broken_by": ("Broken by", "Se incumple por", "", 1),
    "lacking_mw": ("Lacking at the peak", "Faltante en la punta", "MW", 1),
    "lacking_gwh": ("Lacking in the worst hydrology", "Faltante en la peor hidrología", "GWh", 1),
    "chance": ("Chance of rationing", "Probabilidad de racionar", "%", 1),
    "chance_se": ("Standard error", "Error estándar", "%", 1),
    "target_chance": ("Target", "Meta", "%", 1),
    "unserved_gwh": ("Expected unserved", "No servido esperado", "GWh", 1),
    "known_rain_mw": ("With the rain known", "Con la lluvia conocida", "MW", 1),
    "insurance_mw": ("Difference", "Diferencia", "MW", 1),
    "phase": ("Works", "Obras"),
    "worst_risk_ratio": ("Worst risk, of its target", "Peor riesgo, de su meta", "%", 0),
})
# fmt: on
