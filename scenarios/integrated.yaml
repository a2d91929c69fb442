# The six countries planned as one system, with the settings of the 1976 report.
study: ../data/istmo-1976.xlsx
currency: USD (1975)
discount_rate: 0.12
reserve_margin: 0.20
usable_storage: 0.8
ramp_from_zero: true
shared_transfer: true
own_peak_cover: false
yearly:
  unserved_cost: 500  # per MWh. An estimate: the report gives none. The LP does not use it.
