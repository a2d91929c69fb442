# The price of gas rises in a straight line, to half as much again in 2050.
extends: centroamerica-2025.yaml
title:
  en: Central America with dearer gas
  es: Centroamérica con el gas más caro
changes:
  - {table: by_year, key: {name: LNG, year: 2050}, column: value, scale: 1.5}
