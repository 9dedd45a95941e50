# Seven zones of Europe in 2025, on six climate years of ENTSO-E's ERAA 2023.
# README.md says where the data is published, and what is assumed.
name: europe
timezone: UTC
seed: 1
currency: EUR

sources:
  - file: ${TAILRACE_DATA}/europe/demand/demand_2025_{zone}.csv.gz
    series:
      "{zone}_load": {quantity: demand, unit: MW}
  - file: ${TAILRACE_DATA}/europe/wind-and-solar/capa_factor_wind_onshore_2025_{zone}.csv.gz
    series:
      "{zone}_onshore_cf": {quantity: capacity_factor}
  - file: ${TAILRACE_DATA}/europe/wind-and-solar/capa_factor_wind_offshore_2025_{zone}.csv.gz
    where: {zone: [benelux, france, germany, iberian-peninsula, italy, scandinavia]}
    series:
      "{zone}_offshore_cf": {quantity: capacity_factor}
  - file: ${TAILRACE_DATA}/europe/wind-and-solar/capa_factor_solar_pv_2025_{zone}.csv.gz
    series:
      "{zone}_pv_cf": {quantity: capacity_factor}
  - file: ${TAILRACE_DATA}/europe/hydro/PECD-hydro-weekly-inflows.csv.gz
    where: {zone: [france, germany, iberian-peninsula, italy, poland]}
    series:
      "{zone}_inflow": {sum: ["cum_*"], quantity: inflow, unit: GWh/week}
  - file: ${TAILRACE_DATA}/europe/hydro/PECD-hydro-weekly-inflows.csv.gz
    where: {zone: scandinavia}   # the only zone in MWh
    series:
      scandinavia_inflow: {sum: ["cum_*"], quantity: inflow, unit: MWh/week}
  - file: ${TAILRACE_DATA}/europe/hydro/PECD-hydro-daily-ror-generation.csv.gz
    where: {zone: [benelux, france, germany, iberian-peninsula, italy, poland]}
    time: [climatic_year, day]
    series:
      "{zone}_river": {column: value, quantity: generation, unit: GWh/day}
  - file: ${TAILRACE_DATA}/europe/hydro/PECD-hydro-weekly-reservoir-min-max-levels.csv
    where: {zone: [france, iberian-peninsula]}   # Scandinavia's limits are not shares
    years: 1982-2017
    series:
      "{zone}_upper_limit": {column: max_value, quantity: fill}

assets: assets.csv

system:
  regions:
    benelux:
      demand: benelux_load
      thermal_units: {file: units.csv, where: {zone: benelux}}
      demand_response: 2665
      hydro:
        run_of_river: benelux_river
      stores:
        benelux_batteries: {power_mw: 2591, energy_mwh: 7865}
        benelux_pumped: {power_mw: 1278, energy_mwh: 5800, efficiency: 0.75}
    france:
      demand: france_load
      thermal_units: {file: units.csv, where: {zone: france}}
      demand_response: 4200
      hydro:
        inflow: france_inflow
        run_of_river: france_river
        capacity_mw: 11389
        reservoir_mwh: 10090000
        pump_mw: 1850
        rule_curve: france_upper_limit
      stores:
        france_batteries: {power_mw: 470, energy_mwh: 940}
        france_pumped: {power_mw: 1950, energy_mwh: 10000, efficiency: 0.75}
    germany:
      demand: germany_load
      thermal_units: {file: units.csv, where: {zone: germany}}
      demand_response: 946
      hydro:
        inflow: germany_inflow
        run_of_river: germany_river
        capacity_mw: 2963
        reservoir_mwh: 708446
        pump_mw: 1861
        fill_gaps: {method: nearest, limit_hours: 48}   # most years lack week 53
      stores:
        germany_batteries: {power_mw: 2189, energy_mwh: 4378}
        germany_pumped: {power_mw: 6410, energy_mwh: 391580, efficiency: 0.75}
    iberian-peninsula:
      demand: iberian-peninsula_load
      thermal_units: {file: units.csv, where: {zone: iberian-peninsula}}
      demand_response: 500
      hydro:
        inflow: iberian-peninsula_inflow
        run_of_river: iberian-peninsula_river
        capacity_mw: 21702
        reservoir_mwh: 23830432
        pump_mw: 6010
        rule_curve: iberian-peninsula_upper_limit
        fill_gaps: {method: nearest, limit_hours: 48}
      stores:
        iberian-peninsula_batteries: {power_mw: 100, energy_mwh: 200}
        iberian-peninsula_pumped: {power_mw: 3331, energy_mwh: 95435, efficiency: 0.75}
    italy:
      demand: italy_load
      thermal_units: {file: units.csv, where: {zone: italy}}
      demand_response: 1657
      hydro:
        inflow: italy_inflow
        run_of_river: italy_river
        capacity_mw: 12390
        reservoir_mwh: 5857950
        pump_mw: 2222
        fill_gaps: {method: nearest, limit_hours: 48}
      stores:
        italy_batteries: {power_mw: 6327, energy_mwh: 34978}
        italy_pumped: {power_mw: 4170, energy_mwh: 48000, efficiency: 0.75}
    poland:
      demand: poland_load
      thermal_units: {file: units.csv, where: {zone: poland}}
      hydro:
        inflow: poland_inflow
        run_of_river: poland_river
        capacity_mw: 644
        reservoir_mwh: 2060
        pump_mw: 172
        fill_gaps: {method: nearest, limit_hours: 48}
      stores:
        poland_pumped: {power_mw: 1333, energy_mwh: 6350, efficiency: 0.75}
    scandinavia:
      demand: scandinavia_load
      thermal_units: {file: units.csv, where: {zone: scandinavia}}
      demand_response: 10525
      hydro:
        inflow: scandinavia_inflow
        capacity_mw: 45191
        reservoir_mwh: 124589139
        pump_mw: 760
      stores:
        scandinavia_batteries: {power_mw: 100, energy_mwh: 200}
  links:   # only the first is published for both ways
    benelux_france: {from: benelux, to: france, capacity_mw: 3800, reverse_mw: 5300}
    benelux_germany: {from: benelux, to: germany, capacity_mw: 5000}
    benelux_scandinavia:
      {from: benelux, to: scandinavia, capacity_mw: 1400,
       count: 2, forced_outage_rate: 0.06, mttr_hours: 168}
    france_germany: {from: france, to: germany, capacity_mw: 4800}
    france_italy: {from: france, to: italy, capacity_mw: 3138}
    france_iberia: {from: france, to: iberian-peninsula, capacity_mw: 5000}
    germany_poland: {from: germany, to: poland, capacity_mw: 4864}
    germany_scandinavia_ac: {from: germany, to: scandinavia, capacity_mw: 3500}
    germany_scandinavia_dc:
      {from: germany, to: scandinavia, capacity_mw: 3300,
       count: 4, forced_outage_rate: 0.06, mttr_hours: 168}
    poland_scandinavia: {from: poland, to: scandinavia, capacity_mw: 600}

analyses:
  capacity_credit:
    standard: {loss_hours_per_year: 3}
    seasons: {}
    sequential: {trials: 12}   # two passes; raise it for smaller errors

scenarios:
  # Without German coal and lignite, or Polish lignite: the cheapest way to one loss hour a year.
  coal_exit:
    system:
      regions:
        germany: {retire: [lignite, coal]}
        poland: {retire: [lignite]}
    analyses:
      capacity_credit:
        standard: {loss_hours_per_year: 1}
        # Wind as built, with and without 50 GW more solar, and with and without the stores.
        surface: {wind_mw: [234796], solar_mw: [312814], storage_mw: [0]}
      expansion:
        candidates:   # every cost is an assumption: EUR a year for one MW, less what its energy earns
          german_offshore: {asset: germany_offshore, cost_per_mw_year: 30000, max_mw: 10000}
          german_battery: {store: {hours: 4}, region: germany, cost_per_mw_year: 60000}
          german_gas:
            unit: {capacity_mw: 400, forced_outage_rate: 0.05, mttr_hours: 24}
            region: germany
            cost_per_mw_year: 80000
          nordic_cable: {link: germany_scandinavia_ac, cost_per_mw_year: 50000, max_mw: 2000}
