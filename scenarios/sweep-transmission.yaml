# From isolation to free trade. With own_peak_cover, a limit of 0 costs what isolation costs.
extends: integrated.yaml
own_peak_cover: true
sweep:
  transmission_limit_mw: {from: 0, to: 700, step: 50}
