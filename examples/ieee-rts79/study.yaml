# The IEEE Reliability Test System of 1979. generate.py writes its data.
name: ieee-rts79
timezone: UTC

sources:
  - file: data/demand.csv
    series:
      load: {quantity: demand, unit: MW}

system:
  demand: load
  thermal_units: data/units.csv

analyses:
  capacity_credit: {sequential: false}   # the published indices are exact, not simulated
