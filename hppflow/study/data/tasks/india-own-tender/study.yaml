# hppflow bid study.yaml --out run. docs/bidding.md is its guide.
# Money is in plain rupees: a crore is 1e7, a lakh 1e5, and ₹5.06 a kWh is 5060 a MWh.
# Shares are fractions: 9 % is 0.09. `hppflow inspect FILE` shows how a series of yours is read.
name: india-own-tender
description: >-
  A tender study to fill in with your own spreadsheets, costs and loan: start it with `init`. Its
  demand and terms are made up, its prices are synthetic, and its weather is that of india-good-solar.

site:
  latitude: 23.5421
  longitude: 68.5422
  altitude_m: 30
  timezone: Asia/Kolkata
  weather: example:india-good-solar
  # For a consultant's net generation, delete weather and use these. reference_mw is its AC rating.
  # wind_profile: {path: yield.xlsx, sheet: Wind, timezone: Asia/Kolkata, reference_mw: 100}
  # solar_profile: {path: yield.xlsx, sheet: Solar, timezone: Asia/Kolkata, reference_mw: 100}

grid:
  export_mw: 250  # only a connection wider than the contract can sell excess at full demand

market:
  # For your own prices, use this in place of the three lines below it.
  # price: {path: iex.xlsx, other_year: same_date}
  price:
    by_hour: [5600, 5300, 4900, 4600, 4600, 5000, 5600, 5400, 3500, 2400, 1900, 1800,
              1700, 1500, 1900, 2600, 3300, 4900, 7100, 7600, 6700, 6500, 6400, 6200]
  contract:
    kind: fdre  # docs/contracts.md has peak_tender, hybrid_ppa, and presets of past tenders
    tariff: 5000  # a first guess
    contracted_mw: 250
    demand: {path: demand.csv, unit: MW}  # leave it out for a flat demand
    floors: {month: 0.7, peak: 0.9}  # fulfilment each month: in all hours, and in peak hours
    peak: ["06:00-08:00", "19:00-21:00"]
    penalty_multiple: 1.5  # tariffs for each MWh short
    excess_price: market  # or rupees a MWh; 0 if it cannot be sold
    shortfalls: pay  # or forbid
  allowances: {deviation_per_mwh: 0, outage_share: 0}

assumptions:  # these are the preset's values. The costs add up: set to 0 what a quote includes
  preset: india
  wind:
    turbine_per_mw: 6e7
    works_per_mw: 0.9e7
    foundation_each: 2.5e7  # for each turbine
    reference_turbine_mw: 3.15
    om_per_mw_year: 11e5
    degradation: 0.005
  solar:
    cost_per_mw_dc: 2.5e7
    inverter_per_mw_ac: 0.2e7
    om_per_mw_dc_year: 3.7e5
    degradation: 0.005
  battery:
    cost_per_mwh: 1.1e7
    cost_per_mw: 0.3e7
    om_per_mwh_year: 1.2e5
    round_trip_efficiency: 0.87
  shared:
    grid_per_mw: 1e7
    om_per_mw_year: 2e5
    land_per_km2: 12.5e7  # under the modules; a km² is 247 acres
  finance: {life_years: 25, tax_rate: 0.25168, om_escalation: 0.035}
  financing:
    gearing: 0.75
    interest_rate: 0.0875
    tenor_years: 18
    repayment: sculpted  # or annuity, equal_principal
    target_equity_irr: 0.14
    min_dscr: 1.1
    construction_months: 24
    receivable_months: 2

objective: bid_tariff

design:  # a number fixes a variable, and a pair frees it
  wind_mw: [0, 800]
  solar_mw: [0, 800]  # AC
  dc_ac_ratio: 1.4  # with a solar profile, that of its plant
  battery_mw: [0, 300]
  battery_hours: [1, 8]
