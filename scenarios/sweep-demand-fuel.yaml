# The two great unknowns of 1976.
extends: integrated.yaml
sweep:
  demand_scale: {from: 0.6, to: 1.2, step: 0.1}
  fuel_price_scale: [0.5, 0.75, 1, 1.5, 2]
