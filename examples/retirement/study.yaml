name: retirement
timezone: UTC
currency: USD
sources:
  - file: ../ieee-rts79/data/demand.csv
    series:
      load: {quantity: demand, unit: MW}
system:
  demand: load
  thermal_units: ../ieee-rts79/data/units.csv
analyses:
  capacity_credit: {standard: {loss_hours_per_year: 12}, sequential: false}
scenarios:
  small_oil_retires: {system: {retire: {oil_12: 2}}}
  coal_retires:
    system: {retire: [coal_350]}
    analyses:
      expansion:
        candidates:
          large_gas: {unit: {capacity_mw: 200, forced_outage_rate: 0.06}, cost_per_mw_year: 80000}
          small_gas: {unit: {capacity_mw: 25, forced_outage_rate: 0.04}, cost_per_mw_year: 95000}
