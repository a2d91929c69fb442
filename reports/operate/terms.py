"""The headings of the report of operate."""

from reports.glossary import Glossary

# fmt: off
terms = Glossary({
    "when": ("Year and season", "Año y estación"),
    "reservoir": ("Reservoir", "Embalse"),
    "iteration": ("Iteration", "Iteración"),
    "lower_bound_million": ("Lower bound", "Cota inferior", "million", 1),
    "expected_cost_million": ("Expected cost", "Costo esperado", "million", 1),
    "running_million": ("Running cost", "Costo de operación", "million", 1),
    "lp_running_million": ("With the rain known", "Con la lluvia conocida", "million", 1),
    "cost_million": ("Present value", "Valor presente", "million", 1),
    "chance": ("Chance of a deficit", "Probabilidad de déficit", "%", 1),
    "chance_se": ("Standard error", "Error estándar", "%", 1),
    "depth": ("Mean depth", "Profundidad media", "%", 2),
    "worst_depth": ("Worst depth", "Peor profundidad", "%", 2),
    "unserved_gwh": ("Unserved", "No servido", "GWh", 1),
    "beyond_tiers_gwh": ("Beyond the last tier", "Más allá del último tramo", "GWh", 1),
    "fill": ("How full", "Llenado", "%", 0),
    "level_gwh": ("Stored", "Almacenado", "GWh", 1),
    "value_mwh": ("Value of water", "Valor del agua", "per MWh", 2),
    "cost_mwh": ("Marginal cost", "Costo marginal", "per MWh", 2),
    "first_record_year": ("Starts with the rain of", "Empieza con la lluvia de"),
    "record_year": ("Rain of", "Lluvia de"),
    "lowest_storage_gwh": ("Lowest storage", "Almacenamiento mínimo", "GWh", 1),
    "lacking_mw": ("Lacking at the peak", "Falta en la punta", "MW", 1),
    "lacking_gwh": ("Lacking in the worst hydrology", "Falta en la peor hidrología", "GWh", 1),
    **{
        f"{name}_gwh": (english, spanish, "GWh", 1)
        for name, english, spanish in (
            ("opening", "Opening level", "Nivel inicial"), ("inflow", "Inflow", "Aporte"),
            ("from_above", "From reservoirs above", "De embalses aguas arriba"),
            ("generated", "Generated", "Generado"), ("lost", "Losses", "Pérdidas"),
            ("spilled", "Spilled", "Vertido"), ("closing", "Closing level", "Nivel final"),
            ("hydro", "Hydro", "Hidro"), ("other_plants", "Other plants", "Otras centrales"),
            ("imports", "Imports", "Importación"), ("bought", "Bought", "Comprado"),
            ("load", "Load", "Carga"), ("charging", "Charging", "Recarga"),
            ("exports", "Exports", "Exportación"), ("sold", "Sold", "Vendido"),
            ("surplus", "Surplus", "Excedente"),
        )
    },
})
# fmt: on
