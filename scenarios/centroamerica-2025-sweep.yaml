# What the lines are worth at each reserve margin. Run it with `sweep`.
extends: centroamerica-2025.yaml
title:
  en: Central America by transmission limit and reserve margin
  es: Centroamérica según el límite de transmisión y el margen de reserva
sweep:
  transmission_limit_mw: [150, 300, 600]
  reserve_margin: [0.10, 0.15, 0.20]
