# An INVENTED present-day system: hydro from flow records, wind, solar, storage and a CO2 cap.
study: ../data/invented-2026.xlsx
note:
  en: This system is invented. No place, plant or figure in it is real.
  es: Este sistema es inventado. Ninguno de sus lugares, centrales o cifras es real.
discount_rate: 0.09
reserve_margin: 0.15
first_year_apart: true
usable_storage: 0.9
whole_projects: true
whole_units: true
co2_price: 15
co2_cap_mt: {1: 1.6, 2: 0.5, 3: 0.2}
solver: {gap: 0.001}
yearly: {unserved_cost: 1500, tunnel_width: 1}
