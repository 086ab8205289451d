audit: [audit_passed, checks]
audit in Python: [to_dict]
audit.checks[]: [error, name, passed]
bid: [audit_passed, basis, binding, build_up, clauses, currency, default_years, design, dispatched_tariff,
  evaluations, evaluations_reused, filled_steps, financing, foresight, lp_gap, lp_years, method,
  metrics, no_solution, on_bounds, seed, step, tariff, unrounded_tariff, warnings]
bid in Python: [audit_passed, basis, binding, build_up, clauses, currency, default_years, design,
  dispatched_tariff, evaluations, evaluations_reused, filled_steps, financing, foresight, lp_gap,
  lp_years, method, metrics, no_solution, on_bounds, seed, step, tariff, to_dict, unrounded_tariff,
  warnings]
bid.basis: [data_step_minutes, foresight, statements, step_minutes, synthetic_prices, weather_years]
bid.build_up: [allowance, battery, import_cost, opex, other_revenue, penalty, replacement, shared,
  solar, surplus, tax, wind, working_capital]
bid.clauses[]: [changes, cost, name, tariff]
bid.design: &id008 [azimuth_deg, battery_hours, battery_mw, clearance_m, dc_ac_ratio, ramp_penalty,
  solar_mw, specific_power_w_m2, tilt_deg, turbine_mw, turbines, wear_cost, wind_density_mw_km2,
  wind_mw]
bid.financing: [construction_interest, debt, dscr_floor, equity, gearing, target_equity_irr]
bid.foresight: [perfect_tariff, rolling_equity_irr, rolling_shortfall_share, rolling_tariff,
  worth]
bid.metrics: [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff, break_even_price, capex,
  capex_battery, capex_shared, capex_solar, capex_wind, curtailment_gwh, equity_irr, grid_utilisation,
  hub_height_m, import_cost, irr, land_km2, lcoe, lifetime_cost, min_dscr, npv, npv_over_capex,
  opex, penalty, revenue, rotor_diameter_m, shortfall_share, solar_gwh, technology_share, wind_gwh,
  yield_factor]
calibrate: [block, loss, mae, mean_error, technologies, warnings]
calibrate in Python: [block, loss, mae, mean_error, technologies, to_dict, warnings]
calibrate.block: [assumptions]
calibrate.block.assumptions: [solar, wind]
calibrate.block.assumptions.solar: [calibration]
calibrate.block.assumptions.solar.calibration: [downtime, loss, side]
calibrate.block.assumptions.wind: [calibration]
calibrate.block.assumptions.wind.calibration: [downtime, loss]
calibrate.technologies: [solar, wind]
calibrate.technologies.solar: &id006 [cleaning, clock, downtime, held_out, in_sample, loss,
  mae, mean_error, off_grid_steps, rating_mw, side, step_minutes, uncleaned, untuned, weather]
calibrate.technologies.solar.cleaning: &id007 [capped, idle, kept, missing, negative_idle, no_weather,
  outage, spike, status, stuck, under_curve]
calibrate.technologies.solar.cleaning.capped: &id001 [first_utc, measured_mwh, modelled_mwh,
  share, steps, used]
calibrate.technologies.solar.cleaning.idle: *id001
calibrate.technologies.solar.cleaning.kept: *id001
calibrate.technologies.solar.cleaning.missing: *id001
calibrate.technologies.solar.cleaning.negative_idle: *id001
calibrate.technologies.solar.cleaning.no_weather: *id001
calibrate.technologies.solar.cleaning.outage: *id001
calibrate.technologies.solar.cleaning.spike: *id001
calibrate.technologies.solar.cleaning.status: *id001
calibrate.technologies.solar.cleaning.stuck: *id001
calibrate.technologies.solar.cleaning.under_curve: *id001
calibrate.technologies.solar.clock: [corrected, fault, message, periods, shift_minutes]
calibrate.technologies.solar.clock.periods[]: [shift_minutes, start_utc]
calibrate.technologies.solar.held_out: &id003 [by, end_utc, hours, loss, mae, mae_mw, mean_error,
  mean_error_mw, measured_mean_mw, side, start_utc]
calibrate.technologies.solar.held_out.by: &id004 [direction, hour, month, output, temperature,
  year]
calibrate.technologies.solar.held_out.by.direction[]: &id002 [bin, hours, mae, mae_mw, mean_error,
  mean_error_mw, measured_mean_mw]
calibrate.technologies.solar.held_out.by.hour[]: *id002
calibrate.technologies.solar.held_out.by.month[]: *id002
calibrate.technologies.solar.held_out.by.output[]: *id002
calibrate.technologies.solar.held_out.by.temperature[]: *id002
calibrate.technologies.solar.held_out.by.year[]: *id002
calibrate.technologies.solar.in_sample: *id003
calibrate.technologies.solar.in_sample.by: *id004
calibrate.technologies.solar.in_sample.by.direction[]: *id002
calibrate.technologies.solar.in_sample.by.hour[]: *id002
calibrate.technologies.solar.in_sample.by.month[]: *id002
calibrate.technologies.solar.in_sample.by.output[]: *id002
calibrate.technologies.solar.in_sample.by.temperature[]: *id002
calibrate.technologies.solar.in_sample.by.year[]: *id002
calibrate.technologies.solar.uncleaned: &id005 [hours, mae, mae_mw, mean_error, mean_error_mw,
  measured_mean_mw]
calibrate.technologies.solar.untuned: *id005
calibrate.technologies.wind: *id006
calibrate.technologies.wind.cleaning: *id007
calibrate.technologies.wind.cleaning.capped: *id001
calibrate.technologies.wind.cleaning.idle: *id001
calibrate.technologies.wind.cleaning.kept: *id001
calibrate.technologies.wind.cleaning.missing: *id001
calibrate.technologies.wind.cleaning.negative_idle: *id001
calibrate.technologies.wind.cleaning.no_weather: *id001
calibrate.technologies.wind.cleaning.outage: *id001
calibrate.technologies.wind.cleaning.spike: *id001
calibrate.technologies.wind.cleaning.status: *id001
calibrate.technologies.wind.cleaning.stuck: *id001
calibrate.technologies.wind.cleaning.under_curve: *id001
calibrate.technologies.wind.clock: [corrected, fault, message, periods, shift_minutes]
calibrate.technologies.wind.clock.periods[]: [shift_minutes, start_utc]
calibrate.technologies.wind.held_out: *id003
calibrate.technologies.wind.held_out.by: *id004
calibrate.technologies.wind.held_out.by.direction[]: *id002
calibrate.technologies.wind.held_out.by.hour[]: *id002
calibrate.technologies.wind.held_out.by.month[]: *id002
calibrate.technologies.wind.held_out.by.output[]: *id002
calibrate.technologies.wind.held_out.by.temperature[]: *id002
calibrate.technologies.wind.held_out.by.year[]: *id002
calibrate.technologies.wind.in_sample: *id003
calibrate.technologies.wind.in_sample.by: *id004
calibrate.technologies.wind.in_sample.by.direction[]: *id002
calibrate.technologies.wind.in_sample.by.hour[]: *id002
calibrate.technologies.wind.in_sample.by.month[]: *id002
calibrate.technologies.wind.in_sample.by.output[]: *id002
calibrate.technologies.wind.in_sample.by.temperature[]: *id002
calibrate.technologies.wind.in_sample.by.year[]: *id002
calibrate.technologies.wind.uncleaned: *id005
calibrate.technologies.wind.untuned: *id005
campaign: [evaluations, evaluations_reused, sites, warnings, worker_busy_share]
campaign --check: [core_hours, sites, warnings]
campaign --check in Python: [core_hours, sites, to_dict, warnings]
campaign --check.sites[]: [cause, name, scenario, status, warnings]
campaign in Python: [evaluations, evaluations_reused, sites, to_dict, warnings, worker_busy_share]
campaign.sites[]: [audit_passed, cause, currency, design, effort, evaluations, latitude, longitude,
  lp_gap, metrics, name, objective, on_bounds, pays, scenario, status, warnings, zone]
campaign.sites[].design: *id008
campaign.sites[].metrics: &id012 [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff, break_even_price,
  capex, capex_battery, capex_shared, capex_solar, capex_wind, curtailment_gwh, equity_irr,
  grid_utilisation, hub_height_m, import_cost, irr, land_km2, lcoe, lifetime_cost, min_dscr,
  npv, npv_over_capex, opex, penalty, revenue, rotor_diameter_m, shortfall_share, solar_gwh,
  wind_gwh]
cancel: &id009 [best, evaluations, job_id, jobs, log, message, output, run, stage, state, workers,
  workers_wanted]
cancel in Python: *id009
cancel.best: [design, metrics]
cancel.best.design: *id008
cancel.best.metrics: &id014 [aep_gwh, batteries, battery_deliverable_mwh, break_even_price,
  capex, capex_battery, capex_shared, capex_solar, capex_wind, curtailment_gwh, equity_irr,
  grid_utilisation, hub_height_m, import_cost, irr, land_km2, lcoe, lifetime_cost, min_dscr,
  npv, npv_over_capex, opex, penalty, revenue, rotor_diameter_m, shortfall_share, solar_gwh,
  wind_gwh]
compliance: [audit_passed, currency, curve, design, evaluations, filled_steps, measure, met,
  method, metrics, mixes, on_bounds, seed, sites, table, target, warnings]
compliance in Python: [audit_passed, currency, curve, design, evaluations, filled_steps, measure,
  met, method, metrics, mixes, on_bounds, seed, sites, table, target, to_dict, warnings]
compliance.curve[]: [design, met, metrics, target]
compliance.curve[].design: *id008
compliance.curve[].metrics: &id010 [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff,
  break_even_price, capex, capex_battery, capex_shared, capex_solar, capex_wind, cost_of_load,
  curtailment_gwh, energy_met_share, equity_irr, grid_utilisation, hub_height_m, import_cost,
  irr, land_km2, lcoe, lifetime_cost, min_dscr, missed_gwh, npv, npv_over_capex, opex, penalty,
  reserve_hours, revenue, rotor_diameter_m, shortfall_share, solar_gwh, time_met_share, wind_gwh,
  worst_energy_met_share, worst_time_met_share]
compliance.design: *id008
compliance.metrics: *id010
compliance.mixes[]: [design, met, metrics, mix, target]
compliance.mixes[].design: *id008
compliance.mixes[].metrics: [aep_gwh, batteries, battery_deliverable_mwh, break_even_price,
  capex, capex_battery, capex_shared, capex_solar, capex_wind, cost_of_load, curtailment_gwh,
  energy_met_share, equity_irr, grid_utilisation, hub_height_m, import_cost, irr, land_km2,
  lcoe, lifetime_cost, min_dscr, missed_gwh, npv, npv_over_capex, opex, penalty, reserve_hours,
  revenue, rotor_diameter_m, shortfall_share, solar_gwh, time_met_share, wind_gwh, worst_energy_met_share,
  worst_time_met_share]
compliance.sites[]: [design, met, metrics, site, target]
compliance.sites[].design: *id008
compliance.sites[].metrics: *id010
compliance.table[]: [energy_met_share, missed_mwh, mix, objective, reserve_hours, site, strategy,
  time_met_share, year]
control: [comparison, currency, cycle_done_p99_ms, cycle_p99_ms, cycle_s, cycles, design, end_soc,
  energy_met_share, forecast, generation, highest_soc, histogram, hours, load_met_share, lowest_soc,
  method, operating_cost_per_mwh, overruns, plans, plant, safe_states, speed, start_utc, tracking_error_all_p99_mw,
  tracking_error_p99_mw, unmeasured_share, warnings]
control in Python: [comparison, cycle_p99_ms, cycles, load_met_share, to_dict, warnings]
control.comparison[]: [end_soc, energy_met_share, forecast, histogram, load_met_share, method,
  operating_cost_per_mwh, plans]
control.design: *id008
cosize: [built, currency, design, held, lp, metrics, mixes, npv_gap, objective, on_bounds, scenarios,
  shadow_prices, unit_costs, warnings]
cosize in Python: [built, currency, design, held, lp, metrics, mixes, npv_gap, objective, on_bounds,
  scenarios, shadow_prices, to_dict, unit_costs, warnings]
cosize.design: &id017 [azimuth_deg, battery_hours, battery_mw, clearance_m, dc_ac_ratio, electrolyser_mw,
  ramp_penalty, solar_mw, specific_power_w_m2, tilt_deg, turbine_mw, turbines, wear_cost, wind_density_mw_km2,
  wind_mw]
cosize.lp: [metrics, sizes]
cosize.lp.metrics: &id011 [aep_gwh, capex, curtailed_share, curtailment_gwh, full_load_hours,
  grid_utilisation, import_cost, irr, lcoe, npv, npv_over_capex, off_peak_utilisation, overplanting,
  peak_utilisation, penalty, potential_gwh, revenue]
cosize.lp.sizes: &id015 [battery_mw, battery_mwh, electrolyser_mw, grid_mw, solar_mw, wind_mw]
cosize.metrics: &id018 [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff, break_even_price,
  capex, capex_battery, capex_electrolyser, capex_shared, capex_solar, capex_wind, curtailment_gwh,
  electrolyser_utilisation, equity_irr, grid_utilisation, hub_height_m, hydrogen_revenue, hydrogen_tonnes,
  import_cost, irr, land_km2, lcoe, lcoh, lifetime_cost, min_dscr, npv, npv_over_capex, opex,
  penalty, revenue, rotor_diameter_m, shortfall_share, solar_gwh, stacks, wind_gwh]
cosize.mixes[]: &id013 [built, design, lp, metrics, name, npv_gap, shadow_prices, unit_costs]
cosize.mixes[].design: *id008
cosize.mixes[].lp: [metrics, sizes]
cosize.mixes[].lp.metrics: *id011
cosize.mixes[].lp.sizes: [battery_mw, battery_mwh, grid_mw, solar_mw, wind_mw]
cosize.mixes[].metrics: *id012
cosize.mixes[].shadow_prices: [battery_mw, battery_mwh, grid_mw, solar_mw, wind_mw]
cosize.mixes[].unit_costs: [battery_mw, battery_mwh, grid_mw, solar_mw, wind_mw]
cosize.scenarios[]: *id013
cosize.scenarios[].design: *id008
cosize.scenarios[].lp: [metrics, sizes]
cosize.scenarios[].lp.metrics: *id011
cosize.scenarios[].lp.sizes: [battery_mw, battery_mwh, grid_mw, solar_mw, wind_mw]
cosize.scenarios[].metrics: *id014
cosize.scenarios[].shadow_prices: [battery_mw, battery_mwh, grid_mw, solar_mw, wind_mw]
cosize.scenarios[].unit_costs: [battery_mw, battery_mwh, grid_mw, solar_mw, wind_mw]
cosize.shadow_prices: *id015
cosize.unit_costs: *id015
dispatch: [curtailed_mwh, deliverable_mwh, discharged_mwh, end_stored_mwh, energy_met_share,
  export_mwh, import_cost, import_mwh, largest_gap, load_met_share, missed_mwh, reserve_hours,
  revenue, time_met_bound, time_met_gap, time_met_share, warnings, windows, windows_branched]
dispatch in Python: [to_dict, warnings]
evaluate: &id016 [currency, design, filled_steps, method, metrics, warnings]
evaluate --designs: [results, seconds_per_design, warnings]
evaluate --designs in Python: [results, seconds_per_design, to_dict, warnings]
evaluate --designs.results[]: *id016
evaluate --designs.results[].design: *id008
evaluate --designs.results[].metrics: *id014
evaluate in Python: [cash_flow, compliance, currency, design, filled_steps, method, metrics,
  series, to_dict, warnings, years]
evaluate.design: *id017
evaluate.metrics: *id018
examples: [examples, tasks]
examples.examples[]: [currency, latitude, longitude, name, preset, prices, timezone, weather]
examples.tasks[]: [description, name]
import-hydesign: [study, warnings]
import-hydesign in Python: [study, to_dict, warnings]
init: [study]
inspect: [absent_steps, accumulated_end_utc, accumulated_start_utc, area_km2, area_less_exclusions_km2,
  centroid, columns, currency, empty_values, end_utc, exclusions, format, ghi_centroid_utc_hour,
  hub_height_m, invalid_polygons, max_power_mw, max_power_mw_by_turbine, means, notes, off_grid_stamps,
  parts, parts_km2, point, points, power_mw_at, rotor_diameter_m, selected, sources, start_utc,
  step_minutes, steps, timezone, variables, warnings, wind_speed_range]
inspect.centroid: [lat, lon]
inspect.means: [dhi, direct_horizontal, ghi, pressure, price, temp_air, wind_speed_100m, wind_speed_10m,
  wind_speed_150m, wind_speed_200m, wind_speed_50m]
inspect.point: [lat, lon]
layout: [area_km2, baseline, baseline_aep_gwh, baseline_wake_loss, best_aep_gwh, best_wake_loss,
  business_case, currency, design, evaluations, evaluations_reused, fit, gains_gwh, layouts,
  metrics, objective, optimiser, origin, polish_moves, seed, sweeps, turbines_xy_m, unpolished,
  warnings]
layout in Python: [area_km2, baseline, baseline_aep_gwh, baseline_wake_loss, best_aep_gwh, best_wake_loss,
  business_case, currency, design, evaluations, evaluations_reused, fit, gains_gwh, layouts,
  metrics, objective, optimiser, origin, polish_moves, seed, sweeps, to_dict, turbines_xy_m,
  unpolished, warnings]
layout.baseline: [aep_gwh, cable_km, flicker_gwh, flicker_loss, grid_use, ground_cover, ground_cover_gwh,
  ground_cover_loss, kind, metrics, parameters, polished, solar_gwh, solar_km2, turbines_xy_m,
  wake_gwh, wake_loss, wind_gwh, wind_km2]
layout.baseline.metrics: *id014
layout.business_case[]: [metrics, step]
layout.business_case[].metrics: *id014
layout.design: *id008
layout.fit: &id019 [fits, solar_mw, solar_mw_alone, solar_mw_asked, turbines, turbines_alone,
  turbines_asked]
layout.gains_gwh: [flicker, ground_cover, wake]
layout.layouts[]: &id021 [aep_gwh, cable_km, flicker_gwh, flicker_loss, grid_use, ground_cover,
  ground_cover_gwh, ground_cover_loss, metrics, parameters, polished, solar_gwh, solar_km2,
  turbines_xy_m, wake_gwh, wake_loss, wind_gwh, wind_km2]
layout.layouts[].metrics: *id014
layout.layouts[].parameters: &id020 [boundary_offset, boundary_spacing, east_west_buffer, equator_buffer,
  grid_angle, grid_aspect_power, ground_cover, row_phase, solar_aspect_power, solar_x, solar_y]
layout.metrics: *id014
layout.origin: [lat, lon]
layout.sweeps[]: [aep_gwh, cable_km, evaluations, fit, flicker_gwh, flicker_loss, grid_use,
  ground_cover, ground_cover_gwh, ground_cover_loss, key, metrics, objective, parameters, polished,
  solar_gwh, solar_km2, turbines_xy_m, value, wake_gwh, wake_loss, wind_gwh, wind_km2]
layout.sweeps[].fit: *id019
layout.sweeps[].metrics: *id014
layout.sweeps[].parameters: *id020
layout.unpolished: *id021
layout.unpolished.metrics: *id014
layout.unpolished.parameters: *id020
operate: [audit_passed, balancing, currency, days, design, filled_steps, forecasts, metrics,
  product_minutes, redispatch, seconds, settlement, start, step_minutes, warnings]
operate in Python: [audit_passed, balancing, currency, days, design, filled_steps, forecasts,
  metrics, product_minutes, redispatch, seconds, settlement, start, step_minutes, to_dict, warnings]
operate.design: *id008
operate.forecasts: [imbalance_price, price, solar, wind]
operate.metrics: [balancing_revenue, bid_mwh, capacity_loss, contract_adjustment, curtailed_mwh,
  day_ahead_revenue, deficit_mwh, discharged_mwh, down_mwh, export_mwh, forecast_error_cost,
  imbalance_cost, imbalance_fee, imbalance_revenue, import_cost, net_revenue, no_battery_revenue,
  penalty, perfect_forecast_revenue, price_forecast_mae, revenue, solar_forecast_mae, solar_mwh,
  surplus_mwh, up_mwh, wear_cost_per_mwh, wind_forecast_mae, wind_mwh]
report: [report, workbook]
risk: [cash, chance_of_loss, currency, curves, design, design_from, energy_gwh, floors, life,
  life_years, metrics, model_uncertainty, warnings, weather_variation, weather_years, year_uncertainty,
  years]
risk in Python: [cash, chance_of_loss, currency, curves, design, design_from, energy_gwh, floors,
  life, life_years, metrics, model_uncertainty, to_dict, warnings, weather_variation, weather_years,
  year_uncertainty, years]
risk.cash: [one_year, ten_year]
risk.cash.one_year: [p50, p75, p90, p99]
risk.cash.ten_year: [p50, p75, p90, p99]
risk.curves: [cash, chance, energy_gwh, life]
risk.curves.cash: [one_year, ten_year]
risk.curves.energy_gwh: [one_year, ten_year]
risk.curves.life: &id022 [bid_tariff, equity_irr, irr, lcoe, npv, npv_over_capex]
risk.design: *id008
risk.energy_gwh: [one_year, ten_year]
risk.energy_gwh.one_year: [p50, p75, p90, p99]
risk.energy_gwh.ten_year: [p50, p75, p90, p99]
risk.floors[]: [chance_by_year, chance_ever, chance_first_year, chance_worst_year, name, penalty,
  penalty_p90, share_of_periods, shortfall_mwh, worst_year]
risk.life: *id022
risk.life.bid_tariff: [p50, p75, p90, p99]
risk.life.equity_irr: [p50, p75, p90, p99]
risk.life.irr: [p50, p75, p90, p99]
risk.life.lcoe: [p50, p75, p90, p99]
risk.life.npv: [p50, p75, p90, p99]
risk.life.npv_over_capex: [p50, p75, p90, p99]
risk.metrics: [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff, break_even_price, capex,
  capex_battery, capex_shared, capex_solar, capex_wind, curtailment_gwh, equity_irr, grid_utilisation,
  hub_height_m, import_cost, irr, land_km2, lcoe, lifetime_cost, min_dscr, npv, npv_over_capex,
  opex, penalty, revenue, rotor_diameter_m, shortfall_share, solar_gwh, technology_share, wind_gwh]
risk.years[]: [cash, energy_gwh, generation_gwh, year]
score-forecasts: [against, end_utc, errors, hours, load_met, mean_load_mw, null_forecast, start_utc,
  station, warnings]
score-forecasts in Python: [errors, load_met, series, to_dict, warnings]
score-forecasts.against: [solar, wind]
score-forecasts.errors: [both, solar, wind]
score-forecasts.errors.both: [day_ahead, hour_ahead, 'null', perfect]
score-forecasts.errors.both.day_ahead: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.both.hour_ahead: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.both.null: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.both.perfect: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.solar: [day_ahead, hour_ahead, 'null', perfect]
score-forecasts.errors.solar.day_ahead: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.solar.hour_ahead: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.solar.null: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.solar.perfect: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.wind: [day_ahead, hour_ahead, 'null', perfect]
score-forecasts.errors.wind.day_ahead: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.wind.hour_ahead: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.wind.null: [daily_mae, hourly_mae, mean_error]
score-forecasts.errors.wind.perfect: [daily_mae, hourly_mae, mean_error]
score-forecasts.load_met: [heuristic, 'null', perfect, rolling]
score-forecasts.load_met.heuristic: [energy_met_share, time_met_share]
score-forecasts.load_met.null: [energy_met_share, time_met_share]
score-forecasts.load_met.perfect: [energy_met_share, time_met_share]
score-forecasts.load_met.rolling: [energy_met_share, time_met_share]
score-forecasts.null_forecast: [solar, wind]
score-forecasts.station: [wind]
score-forecasts.station.wind: [correlation, hours, intercept, slope]
sensitivity: [currency, design, design_from, metric, metrics, objective, reoptimised_by, rows,
  warnings]
sensitivity in Python: [currency, design, design_from, metric, metrics, objective, reoptimised_by,
  rows, to_dict, warnings]
sensitivity.design: *id008
sensitivity.metrics: *id012
sensitivity.rows[]: [base, high, keys, low, name, swing]
sensitivity.rows[].high: &id023 [change, delta, design, error, metrics, result, values]
sensitivity.rows[].high.design: *id008
sensitivity.rows[].high.metrics: &id024 [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff,
  break_even_price, capex, capex_battery, capex_shared, capex_solar, capex_wind, curtailment_gwh,
  equity_irr, grid_utilisation, hub_height_m, import_cost, irr, land_km2, lcoe, lifetime_cost,
  min_dscr, npv, npv_over_capex, opex, penalty, revenue, rotor_diameter_m, shortfall_share,
  solar_gwh, wind_gwh, yield_factor]
sensitivity.rows[].low: *id023
sensitivity.rows[].low.design: *id008
sensitivity.rows[].low.metrics: *id024
size: [audit_passed, currency, design, evaluations, evaluations_failed, evaluations_reused,
  filled_steps, lowest_break_even_price, lp_gap, method, metrics, objective, on_bounds, pays,
  real_model, rolling_revenue_share, seed, warnings]
size in Python: [audit_passed, currency, design, evaluations, evaluations_failed, evaluations_reused,
  filled_steps, lowest_break_even_price, lp_gap, method, metrics, objective, on_bounds, pays,
  real_model, rolling_revenue_share, seed, to_dict, warnings]
size.design: *id017
size.metrics: [aep_gwh, batteries, battery_deliverable_mwh, bid_tariff, break_even_price, capex,
  capex_battery, capex_electrolyser, capex_shared, capex_solar, capex_wind, cost_of_load, curtailment_gwh,
  electrolyser_utilisation, energy_met_share, equity_irr, grid_utilisation, hub_height_m, hydrogen_revenue,
  hydrogen_tonnes, import_cost, irr, land_km2, lcoe, lcoh, lifetime_cost, min_dscr, missed_gwh,
  npv, npv_over_capex, opex, penalty, reserve_hours, revenue, rotor_diameter_m, shortfall_share,
  solar_gwh, stacks, time_met_share, wind_gwh, worst_energy_met_share, worst_time_met_share]
size.real_model: [gaps, metrics, surrogate]
size.real_model.metrics: *id014
status: *id009
status in Python: *id009
status.best: [design, metrics]
status.best.design: *id008
status.best.metrics: *id014
submit: [job_id, log, output, run, scripts]
submit in Python: [job_id, log, output, run, scripts]
submit.scripts: [driver, sweeper, worker]
surrogate test: [best, broken_steps, currency, held_out_days, learning_curve, models, npv_over_capex_rmse,
  other_wind, other_wind_revenue_nrmse, plants, plants_reused, real_seconds, revenue_nrmse,
  scope, seed, simulation_seconds, test_plants, tested, validation_plants, warnings]
surrogate test in Python: [best, models, revenue_nrmse, to_dict, warnings]
surrogate test.learning_curve[]: [plants, revenue_nrmse]
surrogate test.models: [linear_day, linear_step, neural_day, neural_step, no_battery]
surrogate test.models.linear_day: &id025 [broken_steps, held_out_revenue_nrmse, held_out_rmse,
  npv_over_capex_rmse, other_wind_revenue_nrmse, prediction_seconds, revenue_bias, revenue_nrmse,
  rmse, search_seconds, training_seconds]
surrogate test.models.linear_day.held_out_rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.linear_day.rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.linear_step: *id025
surrogate test.models.linear_step.held_out_rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.linear_step.rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.neural_day: *id025
surrogate test.models.neural_day.held_out_rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.neural_day.rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.neural_step: *id025
surrogate test.models.neural_step.held_out_rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.neural_step.rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.no_battery: *id025
surrogate test.models.no_battery.held_out_rmse: [charge, curtailment, discharge, export, store]
surrogate test.models.no_battery.rmse: [charge, curtailment, discharge, export, store]
surrogate test.scope: [conditions, price_scale, prices, ranges]
surrogate test.scope.ranges: [battery_hours, battery_ratio, solar_ratio, wear_cost, wind_ratio]
surrogate test.tested[]: [design, linear_day, linear_step, neural_day, neural_step, no_battery,
  real]
surrogate test.tested[].design: *id008
surrogate test.tested[].linear_day: [npv_over_capex, revenue]
surrogate test.tested[].linear_step: [npv_over_capex, revenue]
surrogate test.tested[].neural_day: [npv_over_capex, revenue]
surrogate test.tested[].neural_step: [npv_over_capex, revenue]
surrogate test.tested[].no_battery: [npv_over_capex, revenue]
surrogate test.tested[].real: [npv_over_capex, revenue]
surrogate train: [best, currency, held_out_days, models, plants, plants_reused, revenue_nrmse,
  scope, seed, simulation_seconds, validation_plants, warnings]
surrogate train in Python: [best, models, revenue_nrmse, to_dict, warnings]
surrogate train.models: [linear_day, linear_step, neural_day, neural_step]
surrogate train.models.linear_day: &id026 [network, revenue_nrmse, search, search_seconds, store_weight,
  training_seconds]
surrogate train.models.linear_step: *id026
surrogate train.models.neural_day: *id026
surrogate train.models.neural_day.network: [learning_rate, widths]
surrogate train.models.neural_day.search[]: [learning_rate, seconds, squared_error, widths]
surrogate train.models.neural_step: *id026
surrogate train.models.neural_step.network: [learning_rate, widths]
surrogate train.models.neural_step.search[]: [learning_rate, seconds, squared_error, widths]
surrogate train.scope: [conditions, price_scale, prices, ranges]
surrogate train.scope.ranges: [battery_hours, battery_ratio, solar_ratio, wear_cost, wind_ratio]
tables build turbines: [evaluations, evaluations_reused, store]
tables build turbines in Python: [evaluations, evaluations_reused, store]
tables build wakes: [evaluations, evaluations_reused, store]
tables build wakes in Python: [evaluations, evaluations_reused, store]
weather extract: [atlas_ratios, atlas_years, end_utc, filled, irradiance, means, start_utc,
  step_minutes, steps, warnings]
weather extract in Python: [atlas_ratios, atlas_years, filled, irradiance, warnings]
weather extract.means: [ghi, pressure, temp_air, wind_speed_100m, wind_speed_10m, wind_speed_150m,
  wind_speed_200m, wind_speed_50m]
weather fetch: &id027 [atlas_files, downloaded, files, folder, job_ids, pending, warnings]
weather fetch in Python: *id027
weather ingest: &id028 [cube, end_utc, files_added, files_known, shards_reused, shards_written,
  start_utc, variables, warnings, years]
weather ingest in Python: *id028
weather ingest.years: [era5, era5_land]
