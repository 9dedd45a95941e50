name: synthetic-wind-farm
timezone: UTC
sources:
  - file: data/hourly.csv
    series:
      wind_cf: {column: wind, quantity: capacity_factor}
      spot: {column: price, quantity: price, unit: EUR/MWh}
assets:
  ridge: {technology: wind, capacity_factor: wind_cf, capacity_mw: 100, price: spot}
analyses:
  cash_flow:
    as_of: 2025-01-01
    months: 12
    forward_curve: {2025-Q1: 78, 2025-Q2: 66, 2025-Q3: 64, 2025-Q4: 76}
    contracts:
      offtake: {kind: ppa, subject: ridge, share: 0.3, price: 65, start: 2024-01-01, end: 2030-12-31}
    products:
      q2: {period: 2025-Q2, cost_per_mwh: 0.3, max_buy_mw: 0}
      q3: {period: 2025-Q3, cost_per_mwh: 0.3, max_buy_mw: 0}
      q4: {period: 2025-Q4, cost_per_mwh: 0.3, max_buy_mw: 0}
