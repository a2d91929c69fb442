# The six countries from 2025 to 2050, planned as one system. It shows the tool and is no forecast:
# docs/centroamerica-2025.md says which figures are estimates.
study: ../data/centroamerica-2025.xlsx
title:
  en: Central America as one system
  es: Centroamérica como un solo sistema
note:
  en: This example shows the tool and is no forecast. Many of its figures are estimates.
  es: Este ejemplo muestra la herramienta y no es un pronóstico. Muchas de sus cifras son estimaciones.
currency: USD (c. 2022)
discount_rate: 0.10
reserve_margin: 0.15
years_after: 25
first_year_apart: true
renewal: false
reservoir_by_share: true
typical_days: 3
step_hours: 3
yearly:
  unserved_cost: 1000  # per MWh, for the year-by-year commands. An estimate.
