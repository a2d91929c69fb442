# Reserve margin and transmission limit together.
extends: integrated.yaml
own_peak_cover: true
sweep:
  reserve_margin: {from: 0.10, to: 0.30, step: 0.05}
  transmission_limit_mw: {from: 0, to: 500, step: 50}
