# A SYNTHETIC study: generated weather over an invented country, from $first_year on.
# No number here describes a real site or system.
# Change a capacity or a setting, run `tailrace refresh`, and see what moves.
# On a later day, `tailrace demo` adds the days since to the data, and leaves this file alone.

name: synthetic-demo
timezone: $timezone   # days, months and years follow this clock
seed: $seed   # the same seed gives the same simulations

sources:
  # {site} is a capture: every column that fits becomes a series.
  - file: data/synthetic_wind_speed.parquet
    timezone: UTC
    series:
      "speed_{site}": {column: "{site}", quantity: wind_speed, unit: m/s}
  - file: data/synthetic_irradiance.parquet
    timezone: UTC
    series:
      "light_{site}": {column: "{site}", quantity: irradiance, unit: W/m2}
  - file: data/synthetic_temperature.parquet
    timezone: UTC
    series:
      air: {quantity: temperature, unit: °C}
  - file: data/synthetic_demand.parquet
    timezone: UTC
    series:
      demand: {quantity: demand, unit: MW}
  - file: data/synthetic_price.parquet
    timezone: UTC
    series:
      market: {quantity: price, unit: GBP/MWh}
  - file: data/synthetic_discharge.csv   # daily; series need not share a step
    series:
      river: {quantity: discharge, unit: m3/s}
  - file: data/synthetic_lake.csv
    series:
      lake: {quantity: stored_energy, unit: GWh}

# Each asset turns its weather into a capacity factor, through a turbine or a panel.
# capacity_mw is what is built, so 0 marks a candidate site.
# potential_mw is the most that a proposed portfolio may put there.
assets:
$assets

system:
  demand: {series: demand, detrend: $detrend}   # true brings every year to the size of the last
  thermal_units: data/synthetic_units.csv
  hydro:
    inflow: {discharge: river, head_m: $head_m, efficiency: $efficiency}
    capacity_mw: $capacity_mw
    reservoir_mwh: $reservoir_mwh
    run_of_river_share: $run_of_river_share
    level: lake   # the outlook starts from its last value
  stores:
    battery: {power_mw: 300, energy_mwh: 1200, efficiency: 0.85}
  # load_uncertainty: 0.02   # the standard deviation of the error in demand; seven times the work

analyses:
  # Which mixes of sites supply these shares of demand with the smoothest output?
  portfolios:
    penetrations: [0.2, 0.4]
    points: 6
    given:   # portfolios of your own, in MW; every analysis judges them
      coast_and_sun: {gale_point: 700, north_bank: 900, herring_sands: 900, sun_vale: 1200}
  # How far does output fall or rise within 1 and 3 hours, once in 10 and in 3 years?
  ramps: {return_periods_years: [10, 3], horizons_hours: [1, 3]}
  # How much firm capacity are wind and solar worth, at this standard of reliability?
  capacity_credit:
    standard: {loss_hours_per_year: 3}
    seasons: {}   # delete this line for each season's credit too; a fifth more work
  # How much of next year's revenue risk do diversifying and a wind index contract remove?
  # With no index_series, the index is of these sites themselves and the contract hypothetical.
  # With price_series, also what the output would have earned on the market.
  # At this tick, one contract pays like 1 MW of the index for a month.
  hedging: {paths: 2000, price_per_mwh: 60, tick: 43800, price_series: market}
  # How much energy can be counted on in a year, and how long does output stay low?
  energy_yield: {drought_window_hours: 72, drought_share: 0.3}
  # How well do wind, sun and the river make up for each other, from days to years?
  complementarity: {}
  # How much would a share of wind or sun in place of hydro add to a 1-in-50 dry year's energy?
  inflow_risk:
    seasons: {}   # delete this line for each season's curve too
  # Where will this month, quarter and year land, and will the lake last?
  # The thermal fleet is ample, so this lake is not at risk. Retire some units to see it tested.
  outlook:
    limits: {chance_empty: 0.1}   # crossing one is a warning; chance_below_budget is the other
    budget_mwh:
      as_built: {
$budget
      }
  # What has the book paid, and how bad can the coming months' cash flow be with it and without?
  cash_flow:
    paths: 1000
    backtest: false   # delete this line to test the P90 and the hedge on the record; much more work
    forward_curve: {$curve}   # remove a year once it has ended
    contracts:
      offtake: {kind: ppa, share: 0.3, price: 55, start: $book_start, end: $book_end}
      safety_net: {kind: ppa, share: 0.2, floor: 35, start: $book_start, end: $book_end}
      block: {kind: forward, profile: baseload, mw: 100, price: 62, start: $book_start, end: $book_end}
    stress:
      slump: {price_scale: 0.7}
      calm_and_dear: {volume_cut: 0.2, price_shift_per_mwh: 15}

# A scenario changes the study, and its results stand beside those of "base" in the same tables.
# `tailrace diff --scenario no_battery` shows what moves.
scenarios:
  no_battery: {system: {stores: {battery: null}}}
  # Without its nuclear units the system misses its standard. What is the cheapest way back?
  no_nuclear:
    system: {retire: [nuclear]}
    analyses:
      expansion:
        candidates:   # every cost is an assumption: GBP a year for one MW, less what its energy earns
          offshore: {asset: north_bank, cost_per_mw_year: 9000}
          more_sun: {asset: sun_vale, cost_per_mw_year: 12000}
          new_battery: {store: {hours: 4}, cost_per_mw_year: 45000, max_mw: 600}
          peaker: {unit: {capacity_mw: 100, forced_outage_rate: 0.09, mttr_hours: 24}, cost_per_mw_year: 70000}
      capacity_credit:
        standard: {unserved_mwh_per_year: 1000}
        sequential: {trials: 48}   # a quick, rough look; the default is 1,000
        sensitivities: {penetrations: []}
        # What is the next MW of solar worth, with and without batteries?
        surface: {wind_mw: [2600], solar_mw: [2800], storage_mw: [0]}
      # The rest is cut short to keep the demo quick.
      portfolios: {penetrations: [0.2], points: 2, out_of_sample: false}
      hedging: false
      complementarity: false
      inflow_risk: false
      outlook: false
      cash_flow: false
