# At least 90% of the region's energy is renewable from 2040.
extends: centroamerica-2025.yaml
title:
  en: Central America with 90% renewable energy from 2040
  es: Centroamérica con 90% de energía renovable desde 2040
changes:
  - {table: targets, key: renewables, column: from_year, set: 2040}
  - {table: targets, key: renewables, column: at_least, set: 0.9}
