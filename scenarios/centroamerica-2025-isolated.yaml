# Each country on its own. Guatemala still trades with Mexico.
extends: centroamerica-2025.yaml
title:
  en: Central America with each country on its own
  es: Centroamérica con cada país aislado
interconnected: false
