# One country, for the year-by-year commands: simulate, expand, reliability and screening.
extends: integrated.yaml
nodes: [COS]
yearly:
  lolp_limit: 0.00274  # one day a year
