# What each point of reserve costs.
extends: integrated.yaml
sweep:
  reserve_margin: {from: 0.05, to: 0.40, step: 0.05}
