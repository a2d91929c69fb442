# What to start by 2030, before demand and the price of gas are known. Run it with `hedge`.
# The futures and their probabilities are invented, to show the tool.
extends: centroamerica-2025.yaml
title:
  en: Central America in three futures
  es: Centroamérica en tres futuros
futures:
  decide_until: 2030
  cases:
    base:
      title: {en: As forecast, es: Según lo previsto}
      probability: 0.5
    growth:  # demand is 12% higher from 2035
      title: {en: Fast growth, es: Crecimiento rápido}
      probability: 0.25
      changes:
        - {table: demand, key: {year: [2035, 2040, 2045, 2050]}, column: peak_mw, scale: 1.12}
        - {table: demand, key: {year: [2035, 2040, 2045, 2050]}, column: energy_gwh, scale: 1.12}
    cheap gas:  # its price falls in a straight line, to half in 2050
      title: {en: Cheap gas, es: Gas barato}
      probability: 0.25
      changes:
        - {table: by_year, key: {name: LNG, year: 2050}, column: value, scale: 0.5}
