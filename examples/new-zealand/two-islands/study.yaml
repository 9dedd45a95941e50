# New Zealand's two islands: the demand and wind of 2023 on the inflows of 1970 to 2009.
# README.md says where the data is published, and what is assumed.
name: new-zealand-two-islands
timezone: UTC+12   # the files keep one clock all year
seed: 1
currency: NZD

sources:
  - file: ${TAILRACE_DATA}/new-zealand/two-islands/demand-and-wind-2023.csv
    series:
      north_load: {column: north_demand_mw, quantity: demand, unit: MW}
      south_load: {column: south_demand_mw, quantity: demand, unit: MW}
      north_wind_cf: {column: north_wind_cf, quantity: capacity_factor}
  - file: ${TAILRACE_DATA}/new-zealand/two-islands/energy-inflows.csv
    series:
      north_inflow: {column: north_inflow_mw, quantity: inflow, unit: MW}
      south_inflow: {column: south_inflow_mw, quantity: inflow, unit: MW}

assets:
  north_wind: {technology: wind, capacity_factor: north_wind_cf, capacity_mw: 880, region: north}

system:
  repeat: [north_load, south_load, north_wind]
  regions:
    north:
      demand: north_load
      thermal_units: ${TAILRACE_DATA}/new-zealand/two-islands/assumed-units.csv
      reservoirs:
        north_lakes:
          inflow: north_inflow
          capacity_mw: 1700
          reservoir_mwh: 574000
          initial_fill: 0.6
          level: 200900   # assumed: 35% full on the outlook's first day
    south:
      demand: south_load
      reservoirs:
        south_lakes:
          inflow: south_inflow
          capacity_mw: 3509
          reservoir_mwh: 3839000
          initial_fill: 0.6
          level: 1343650   # assumed: 35% full on the outlook's first day
  links:
    hvdc: {from: south, to: north, capacity_mw: 1040}

analyses:
  capacity_credit: {standard: {loss_hours_per_year: 3}, seasons: {}}
  outlook: {as_of: 2009-06-01}

scenarios:
  no_rankine: {system: {retire: [rankine]}}
  # The same retirement under a tight standard: what is the cheapest way to meet it?
  tight:
    system: {retire: [rankine]}
    analyses:
      outlook: false
      capacity_credit:
        standard: {loss_hours_per_year: 0.1}
        sequential: {trials: 400}
        surface: {wind_mw: [0, 1880], storage_mw: [0, 1000]}
      expansion:
        candidates:   # every cost is an assumption: NZD a year for one MW, less what its energy earns
          more_wind: {asset: north_wind, cost_per_mw_year: 25000, max_mw: 2000}
          battery: {store: {hours: 2}, region: north, cost_per_mw_year: 110000}
          peaker:
            unit: {capacity_mw: 50, forced_outage_rate: 0.06, mttr_hours: 24}
            region: north
            cost_per_mw_year: 150000
          cable: {link: hvdc, cost_per_mw_year: 90000, max_mw: 160}
