# A producer in western Denmark, on ten years of real meters and prices.
# Its capacities, its book and its forward curve are ASSUMED. README.md says where the data is.
name: denmark
timezone: Europe/Copenhagen
seed: 1

sources:
  - file: ${TAILRACE_DATA}/denmark/dk1-hourly.csv*
    time: time_utc
    timezone: UTC
    drop_flagged: [spike]   # a few wild meter readings
    series:
      onshore_meter: {column: wind_onshore_mw, quantity: generation, unit: MW}
      offshore_meter: {column: wind_offshore_mw, quantity: generation, unit: MW}
      solar_meter: {column: solar_mw, quantity: generation, unit: MW}
      dk1: {column: price_da_eur_mwh, quantity: price, unit: EUR/MWh}

# The meters are of the whole zone, and the producer owns a slice of each.
assets:
  onshore:
    technology: wind
    generation: onshore_meter
    capacity_mw: 100
    metered_capacity_mw: {2015-01-01: 2900, 2016-01-01: 3050, 2017-01-01: 3250, 2018-01-01: 3550,
                          2019-01-01: 3660, 2021-01-01: 3850, 2023-01-01: 4050}
  offshore:
    technology: wind
    generation: offshore_meter
    capacity_mw: 50
    metered_capacity_mw: {2015-01-01: 843, 2019-01-01: 1277, 2024-01-01: 1600}
  sun:
    technology: solar
    generation: solar_meter
    capacity_mw: 50
    metered_capacity_mw: {2015-01-01: 420, 2016-01-01: 500, 2017-01-01: 600, 2018-01-01: 660,
                          2020-01-01: 850, 2021-01-01: 1050, 2022-01-01: 1600, 2023-01-01: 2400,
                          2024-01-01: 2750}

analyses:
  cash_flow:
    as_of: 2025-01-01
    months: 12
    forward_curve: {2025-01: 92, 2025-Q1: 88, 2025-Q2: 61, 2025: 74}
    contracts:
      offtake: {kind: ppa, subject: onshore, share: 0.4, price: 70, start: 2023-01-01, end: 2030-12-31}
      collar: {kind: ppa, subject: onshore, share: 0.2, floor: 40, cap: 120, start: 2023-01-01, end: 2025-12-31}
      cal_23: {kind: forward, profile: baseload, mw: 10, price: 100, start: 2023-01-01, end: 2023-12-31}
      peak_23: {kind: forward, profile: peak, mw: 5, price: 110, start: 2023-01-01, end: 2023-12-31}
      cal_25: {kind: forward, profile: baseload, mw: 5, price: 78, start: 2025-01-01, end: 2025-12-31}
    stress:
      glut: {year: 2020}
      crisis_and_calm: {year: 2022, volume_cut: 0.2}
      slump: {price_scale: 0.7}
