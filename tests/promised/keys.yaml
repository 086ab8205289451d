campaign: [effort, name, refine, scenarios, set, sites, study, zones]
campaign.effort =: [full, screen]
campaign.sites: [cube, examples, table]
campaign.sites.cube: [box, path, polygon]
cluster(local): [dashboard_port, kind, task_timeout, tls, workers]
cluster(local).kind =: [local]
cluster(scheduler): [address, kind, queue_timeout, task_timeout, tls]
cluster(scheduler).kind =: [scheduler]
cluster(scheduler).tls: [ca_file, cert, key]
cluster(slurm): [account, cores, dashboard_port, directives, driver, interface, jobs, kind,
  max_replacements, memory, modules, partition, python, queue_timeout, setup, task_timeout,
  tls, walltime]
cluster(slurm).driver: [cores, directives, interface, max_requeues, memory, partition, walltime]
cluster(slurm).kind =: [slurm]
registers: [acknowledged, battery_mw, counter, curtailed_mw, device_id, format_version, heartbeat,
  set_point_mw, soc, solar_mw, wind_mw, word_order]
registers.acknowledged: [address, scale, table, type]
registers.acknowledged.table =: [holding, input]
registers.acknowledged.type =: [float32, int16, int32, uint16, uint32]
registers.battery_mw: [address, scale, table, type]
registers.battery_mw.table =: [holding, input]
registers.battery_mw.type =: [float32, int16, int32, uint16, uint32]
registers.counter: [address, scale, table, type]
registers.counter.table =: [holding, input]
registers.counter.type =: [float32, int16, int32, uint16, uint32]
registers.curtailed_mw: [address, scale, table, type]
registers.curtailed_mw.table =: [holding, input]
registers.curtailed_mw.type =: [float32, int16, int32, uint16, uint32]
registers.format_version =: [1]
registers.heartbeat: [address, scale, table, type]
registers.heartbeat.table =: [holding, input]
registers.heartbeat.type =: [float32, int16, int32, uint16, uint32]
registers.set_point_mw: [address, scale, table, type]
registers.set_point_mw.table =: [holding, input]
registers.set_point_mw.type =: [float32, int16, int32, uint16, uint32]
registers.soc: [address, scale, table, type]
registers.soc.table =: [holding, input]
registers.soc.type =: [float32, int16, int32, uint16, uint32]
registers.solar_mw: [address, scale, table, type]
registers.solar_mw.table =: [holding, input]
registers.solar_mw.type =: [float32, int16, int32, uint16, uint32]
registers.wind_mw: [address, scale, table, type]
registers.wind_mw.table =: [holding, input]
registers.wind_mw.type =: [float32, int16, int32, uint16, uint32]
registers.word_order =: [high_first, low_first]
series: &id001 [column, columns, date_order, decimal, fill, fill_limit_hours, irradiance_stamp,
  other_year, path, select, sheet, stamp, start, step_minutes, temperature_unit, time_column,
  timezone, unit, units, years]
series.date_order =: [day_first, month_first]
series.decimal =: [comma, point]
series.fill =: [linear, previous, previous_day, zero]
series.irradiance_stamp =: [end, middle, start]
series.other_year =: [same_date, same_weekday]
series.stamp =: [end, middle, start]
series.temperature_unit =: [C, F, K]
study: [assumptions, bid, calibration, compliance, control, cosize, currency, description, design,
  exchange_rate, grid, layout, limits, market, name, objective, operation, risk, search, sensitivity,
  site, surrogate, trading]
study.assumptions: [battery, electrolyser, finance, financing, preset, shared, solar, wind]
study.assumptions.battery: [augmentation, auxiliary_mw_per_mwh, cell_temperature_c, cost_per_mw,
  cost_per_mwh, end_of_life_health, keep_last_years, max_cycles_per_year, max_soc, min_soc,
  om_per_mwh, om_per_mwh_year, price_decline, round_trip_efficiency, taper_years, warranty_health,
  wear_cost]
study.assumptions.battery.augmentation: [add_share, at_health, hold_health, restore_to, years]
study.assumptions.electrolyser: [cost_per_mw, kwh_per_kg, min_load, om_share, stack_hours, stack_share,
  water_per_kg]
study.assumptions.finance: [capex_escalation, capex_phasing, depreciation, discount_rate, escalate_first_year,
  life_years, om_escalation, price_escalation, tax_losses, tax_rate]
study.assumptions.finance.depreciation: [by_year, method, rate, years]
study.assumptions.finance.depreciation.method =: [by_year, straight_line, written_down]
study.assumptions.finance.discount_rate: [battery, shared, solar, wind]
study.assumptions.finance.tax_losses =: [carry_forward, refund]
study.assumptions.financing: [construction_months, gearing, interest_rate, min_dscr, receivable_months,
  repayment, sculpt_dscr, target_equity_irr, tenor_years]
study.assumptions.financing.repayment =: [annuity, equal_principal, sculpted]
study.assumptions.preset =: [das2022, europe, india]
study.assumptions.shared: [grid_per_mw, land_per_km2, om_per_mw_year, wind_land_share]
study.assumptions.solar: [ageing_side, albedo, calibration, cooling_wind_height_m, cost_per_mw_dc,
  degradation, ground_cover_ratio, inverter_per_mw_ac, inverters, land_km2_per_mw_ac, land_km2_per_mw_dc,
  losses, max_rotation_deg, om_per_mw_dc_year, tracker_land_factor, tracker_per_mw_dc, tracking]
study.assumptions.solar.ageing_side =: [ac, dc]
study.assumptions.solar.calibration: [downtime, loss, side]
study.assumptions.solar.calibration.side =: [ac, dc]
study.assumptions.solar.inverters =: [central, module]
study.assumptions.solar.losses: [availability, connections, light_induced, mismatch, nameplate,
  shading, soiling, wiring]
study.assumptions.solar.tracking =: [fixed, single_axis]
study.assumptions.wind: [ageing_shift_share, air_density_kg_m3, availability, calibration, degradation,
  electrical_loss, foundation_each, om_per_mw_year, om_per_mwh, om_rating_exponent, reference_hub_height_m,
  reference_rotor_diameter_m, reference_turbine_mw, shear_exponent, turbine, turbine_per_mw,
  turbine_table, wake_statistic, wake_table, works_per_mw]
study.assumptions.wind.calibration: [downtime, loss]
study.assumptions.wind.turbine: [hub_height_m, power_curve, price_each, rotor_diameter_m]
study.assumptions.wind.turbine.power_curve: [decimal, path, sheet, turbine, unit]
study.assumptions.wind.turbine.power_curve.decimal =: [comma, point]
study.assumptions.wind.turbine.power_curve.unit =: [MW, W, kW]
study.assumptions.wind.wake_statistic =: [mean, quantile]
study.bid: [clauses, replay, step]
study.calibration: [cleaning, clock, commissioned, downtime, forecasts, held_out_share, measured,
  solar_side, status, technology, weather]
study.calibration.cleaning: [deviations, margin, stuck_hours]
study.calibration.clock =: [correct, report]
study.calibration.forecasts: [climatology_days, correlation_hours, fit_share, load_mw, station,
  tolerance]
study.calibration.forecasts.station: *id001
study.calibration.forecasts.station.date_order =: [day_first, month_first]
study.calibration.forecasts.station.decimal =: [comma, point]
study.calibration.forecasts.station.fill =: [linear, previous, previous_day, zero]
study.calibration.forecasts.station.irradiance_stamp =: [end, middle, start]
study.calibration.forecasts.station.other_year =: [same_date, same_weekday]
study.calibration.forecasts.station.stamp =: [end, middle, start]
study.calibration.forecasts.station.temperature_unit =: [C, F, K]
study.calibration.measured: *id001
study.calibration.measured.date_order =: [day_first, month_first]
study.calibration.measured.decimal =: [comma, point]
study.calibration.measured.fill =: [linear, previous, previous_day, zero]
study.calibration.measured.irradiance_stamp =: [end, middle, start]
study.calibration.measured.other_year =: [same_date, same_weekday]
study.calibration.measured.stamp =: [end, middle, start]
study.calibration.measured.temperature_unit =: [C, F, K]
study.calibration.solar_side =: [ac, auto, dc]
study.calibration.status: [column, good]
study.calibration.technology =: [solar, wind]
study.calibration.weather =: [auto, measured, study]
study.compliance: [curve, measure, mixes, sites, strategies, target]
study.compliance.measure =: [energy, time]
study.control: [balancer, events, load_mw, planner, registers, simulator, start, tolerance]
study.control.balancer: [cycle_s, ramp_share_per_s, recover_s, stale_s, taper_s, timeout_s]
study.control.events: [at_minutes, kind, minutes, size]
study.control.events.kind =: [drift, dropped_link, garbage, gust, pause, restart, rewind, silent,
  stale]
study.control.planner: [every_minutes, forecast, generation_deviation, method, reserve_soc,
  soc_deviation]
study.control.planner.forecast: [correlation_hours, days, error, kind, seed]
study.control.planner.forecast.kind =: &id003 [climatology, errors, 'null', perfect, persistence,
  rolling]
study.control.planner.method =: [heuristic, optimiser]
study.control.simulator: [fast_cycle_s, idle_share, jitter_s, latency_s, noise_share, ramp_share_per_s,
  start_soc, turbulence]
study.cosize: [ageing, mixes, most_years, objective, scenarios, solver, start_soc, step_minutes]
study.cosize.objective =: [npv, npv_over_capex]
study.cosize.solver =: [cuts, ipm, simplex]
study.design: [azimuth_deg, battery_hours, battery_mw, clearance_m, contracted_mw, dc_ac_ratio,
  declared_cuf, electrolyser_mw, grid_mw, ramp_penalty, solar_mw, specific_power_w_m2, tilt_deg,
  turbine_mw, turbines, wear_cost, wind_density_mw_km2, wind_mw]
study.design.azimuth_deg: [choices, max, min, step]
study.design.battery_hours: [choices, max, min, step]
study.design.battery_mw: [choices, max, min, step]
study.design.clearance_m: [choices, max, min, step]
study.design.contracted_mw: [choices, max, min, step]
study.design.dc_ac_ratio: [choices, max, min, step]
study.design.declared_cuf: [choices, max, min, step]
study.design.electrolyser_mw: [choices, max, min, step]
study.design.grid_mw: [choices, max, min, step]
study.design.ramp_penalty: [choices, max, min, step]
study.design.solar_mw: [choices, max, min, step]
study.design.specific_power_w_m2: [choices, max, min, step]
study.design.tilt_deg: [choices, max, min, step]
study.design.turbine_mw: [choices, max, min, step]
study.design.turbines: [choices, max, min, step]
study.design.wear_cost: [choices, max, min, step]
study.design.wind_density_mw_km2: [choices, max, min, step]
study.design.wind_mw: [choices, max, min, step]
study.grid: [curtail_at_negative_prices, export_mw, import_fee_per_mwh, import_mw]
study.layout: [boundary, cable_included_km, cable_per_km, direction_uncertainty_deg, exclusions,
  objective, search, setbacks, solar, substation_xy_m, sweep, wake_model]
study.layout.boundary: [crs, path, polygon, radius_m]
study.layout.exclusions: [crs, path, polygon, radius_m]
study.layout.objective =: [energy, grid_use, npv]
study.layout.search: [evaluations, layouts, optimiser, polish_moves, population, runs]
study.layout.search.optimiser =: [cma_es, cross_entropy, random]
study.layout.setbacks: [solar_to_boundary_m, solar_to_exclusion_m, turbine_spacing_m, turbine_to_boundary_m,
  turbine_to_exclusion_m, turbine_to_solar_m]
study.layout.solar: [flicker, horizon_loss, max_ground_cover, min_ground_cover, module_length_m,
  module_w, module_width_m, string_modules]
study.layout.solar.flicker =: [irradiance, mismatch]
study.layout.sweep: [effort, grid_mw, wind_share]
study.layout.wake_model: [added_turbulence, ambient_turbulence, deficit, superposition, turbulence_superposition]
study.layout.wake_model.added_turbulence =: [crespo_hernandez, frandsen, none]
study.layout.wake_model.deficit =: [jensen, niayifar, zong]
study.layout.wake_model.superposition =: [largest, linear_sum, squared_sum]
study.layout.wake_model.turbulence_superposition =: [largest, linear_sum]
study.limits: [max_capacity_factor, max_capex, max_land_km2, max_shortfall_share, min_capacity_factor,
  min_energy_met_share, min_technology_share, min_time_met_share]
study.market: [allowances, contract, price, price_by_year, price_factor, step_minutes]
study.market.allowances: [deviation_per_mwh, outage_share]
study.market.contract(baseload): [contracted_mw, kind, negative_prices, preset, shortfalls,
  tariff, tariff_escalation, years]
study.market.contract(baseload).kind =: [baseload]
study.market.contract(baseload).negative_prices =: [paid, unpaid]
study.market.contract(baseload).shortfalls =: [forbid, pay]
study.market.contract(cfd): [contracted_mw, grid_charging, kind, market_value, negative_prices,
  negative_run_hours, preset, shortfalls, sides, tariff, tariff_escalation, top_up_within_strike,
  years]
study.market.contract(cfd).grid_charging =: [exclusive, free, pro_rata]
study.market.contract(cfd).kind =: [cfd]
study.market.contract(cfd).negative_prices =: [paid, unpaid]
study.market.contract(cfd).shortfalls =: [forbid, pay]
study.market.contract(cfd).sides =: [one, two]
study.market.contract(fdre): [averaging, contracted_mw, demand, excess_price, excess_tariff_multiple,
  fee_per_mwh, floors, kind, load_mw, peak, penalty_multiple, preset, purchases, shortfalls,
  stacking, tariff, tariff_escalation, year_starts_month, years]
study.market.contract(fdre).averaging =: [energies, ratios]
study.market.contract(fdre).excess_price =: [market]
study.market.contract(fdre).floors: [cap, hours, period, share, span]
study.market.contract(fdre).floors.hours =: [all, off_peak, peak]
study.market.contract(fdre).floors.period =: [block, day, month, week, year]
study.market.contract(fdre).kind =: [fdre]
study.market.contract(fdre).load_mw: [column, columns, date_order, decimal, factor, fill, fill_limit_hours,
  irradiance_stamp, other_year, path, select, sheet, stamp, start, step_minutes, temperature_unit,
  time_column, timezone, unit, units, years]
study.market.contract(fdre).peak: [hours, span]
study.market.contract(fdre).purchases: [fee_per_mwh, of, share]
study.market.contract(fdre).purchases.of =: [contracted, supplied]
study.market.contract(fdre).shortfalls =: [forbid, pay]
study.market.contract(fdre).stacking =: [largest, summed]
study.market.contract(hybrid_ppa): [band_high, band_low, contracted_mw, declared_cuf, excess_price,
  excess_tariff_multiple, fee_per_mwh, hours_per_year, kind, penalty_multiple, preset, purchases,
  shortfalls, stacking, tariff, tariff_escalation, year_starts_month, years]
study.market.contract(hybrid_ppa).excess_price =: [market]
study.market.contract(hybrid_ppa).kind =: [hybrid_ppa]
study.market.contract(hybrid_ppa).purchases: [fee_per_mwh, of, share]
study.market.contract(hybrid_ppa).purchases.of =: [contracted, supplied]
study.market.contract(hybrid_ppa).shortfalls =: [forbid, pay]
study.market.contract(hybrid_ppa).stacking =: [largest, summed]
study.market.contract(hydrogen): [electrolyser_mw, hold_share, kind, mode, price_per_kg]
study.market.contract(hydrogen).kind =: [hydrogen]
study.market.contract(hydrogen).mode =: [electricity_only, hydrogen_only, optimal, switch]
study.market.contract(load_following): [kind, load_first, load_mw, penalty_per_mwh, surplus,
  tariff]
study.market.contract(load_following).kind =: [load_following]
study.market.contract(load_following).load_mw: &id002 [by_hour, column, columns, date_order,
  decimal, factor, fill, fill_limit_hours, irradiance_stamp, other_year, path, select, sheet,
  stamp, start, step_minutes, temperature_unit, time_column, timezone, unit, units, years]
study.market.contract(load_following).surplus =: [curtail, sell]
study.market.contract(pay_as_produced): [kind, negative_prices, preset, share, shortfalls, tariff,
  tariff_escalation, years]
study.market.contract(pay_as_produced).kind =: [pay_as_produced]
study.market.contract(pay_as_produced).negative_prices =: [curtailment_paid, paid, unpaid]
study.market.contract(pay_as_produced).shortfalls =: [forbid, pay]
study.market.contract(peak_power): [full_power_hours_per_day, kind, peak_quantile, penalty_per_mwh,
  period, prorate_part_periods, shortfalls]
study.market.contract(peak_power).kind =: [peak_power]
study.market.contract(peak_power).period =: [day, month, week, year]
study.market.contract(peak_power).shortfalls =: [forbid, pay]
study.market.contract(peak_tender): [band_high, band_low, contracted_mw, declared_cuf, diversion_multiple,
  excess_price, excess_tariff_multiple, fee_per_mwh, hours_per_year, kind, off_peak_tariff,
  peak, peak_floor, penalty_base, penalty_multiple, period, preset, purchases, shortfalls, stacking,
  tariff, tariff_escalation, year_starts_month, years]
study.market.contract(peak_tender).excess_price =: [market]
study.market.contract(peak_tender).kind =: [peak_tender]
study.market.contract(peak_tender).off_peak_tariff =: [none, same]
study.market.contract(peak_tender).peak: [hours, span]
study.market.contract(peak_tender).penalty_base =: [tariff, top_price_gap]
study.market.contract(peak_tender).period =: [block, day, month, week, year]
study.market.contract(peak_tender).purchases: [fee_per_mwh, of, share]
study.market.contract(peak_tender).purchases.of =: [contracted, supplied]
study.market.contract(peak_tender).shortfalls =: [forbid, pay]
study.market.contract(peak_tender).stacking =: [largest, summed]
study.market.contract(spot): [kind]
study.market.contract(spot).kind =: [spot]
study.market.price: *id002
study.objective =: [bid_tariff, break_even_price, equity_irr, irr, lcoe, lcoh, lifetime_cost,
  npv, npv_over_capex]
study.operation: [following, foresight, gap, horizon_h, method, solver]
study.operation.following: [aim_share, apply_hours, charge_cost_per_mwh, charge_from, discount_per_hour,
  forecast, horizon_hours, max_daily_cycles, max_nodes, min_battery_mw, mip_gap, objective,
  reserve_mw, reserve_run_hours, solar_cost_per_mwh, strategy, time_limit_s, tolerance, wind_cost_per_mwh]
study.operation.following.charge_from =: [plant, solar]
study.operation.following.forecast: [correlation_hours, days, error, kind, seed]
study.operation.following.forecast.kind =: *id003
study.operation.following.objective =: [cost, time]
study.operation.following.strategy =: [heuristic, optimal, rolling]
study.operation.foresight =: [perfect, rolling]
study.operation.method =: [every_year, rule_based, rule_based_if_ramping]
study.operation.solver =: [kernel, lp]
study.risk: [model_uncertainty, size_for, size_over_years, year_uncertainty, yield_factor, yield_points]
study.search: [explore_points, max_evaluations, polish, sample_size, surrogate, surrogate_rounds]
study.search.surrogate =: [kplsk, kriging]
study.sensitivity: [effort, metric, reoptimise, using, vary]
study.sensitivity.effort =: [full, screen]
study.sensitivity.using =: [cosize, search]
study.site: [altitude_m, latitude, longitude, solar_profile, solar_weather, timezone, weather,
  wind_atlas, wind_profile]
study.site.solar_profile: &id005 [column, columns, date_order, decimal, fill, fill_limit_hours,
  irradiance_stamp, other_year, path, reference_mw, select, sheet, stamp, start, step_minutes,
  temperature_unit, time_column, timezone, unit, units, years]
study.site.solar_weather: &id004 [column, columns, date_order, decimal, direct, fill, fill_limit_hours,
  irradiance, irradiance_stamp, other_year, path, select, sheet, stamp, start, step_minutes,
  temperature_unit, time_column, timezone, unit, units, years]
study.site.solar_weather.direct =: [disc, era5]
study.site.solar_weather.irradiance =: [auto, era5, era5_land]
study.site.weather: *id004
study.site.weather.direct =: [disc, era5]
study.site.weather.irradiance =: [auto, era5, era5_land]
study.site.wind_atlas: [files, mean_speeds_m_s, rasters]
study.site.wind_profile: *id005
study.surrogate: [battery_hours, battery_ratio, held_out_share, learning_curve, model, networks,
  other_wind, plants, samples, solar_ratio, test_plants, use, wind_ratio]
study.surrogate.model =: [linear_day, linear_step, neural_day, neural_step]
study.surrogate.networks: [learning_rate, widths]
study.trading: [assumed_spread, balancing, days, down_price, down_volume, export_surplus_at_a_loss,
  forecasts, gate_hour, imbalance_fee_per_mwh, imbalance_price, look_ahead_hours, product_minutes,
  redispatch, settlement, settlement_minutes, sizing, slabs, start, start_charge, up_price,
  up_volume, wear]
study.trading.balancing: [max_mw, min_mw]
study.trading.down_price: *id001
study.trading.down_price.date_order =: [day_first, month_first]
study.trading.down_price.decimal =: [comma, point]
study.trading.down_price.fill =: [linear, previous, previous_day, zero]
study.trading.down_price.irradiance_stamp =: [end, middle, start]
study.trading.down_price.other_year =: [same_date, same_weekday]
study.trading.down_price.stamp =: [end, middle, start]
study.trading.down_price.temperature_unit =: [C, F, K]
study.trading.down_volume: *id001
study.trading.down_volume.date_order =: [day_first, month_first]
study.trading.down_volume.decimal =: [comma, point]
study.trading.down_volume.fill =: [linear, previous, previous_day, zero]
study.trading.down_volume.irradiance_stamp =: [end, middle, start]
study.trading.down_volume.other_year =: [same_date, same_weekday]
study.trading.down_volume.stamp =: [end, middle, start]
study.trading.down_volume.temperature_unit =: [C, F, K]
study.trading.forecasts: [imbalance_price, price, solar, solar_hour_ahead, wind, wind_hour_ahead]
study.trading.forecasts.imbalance_price: *id001
study.trading.forecasts.imbalance_price.date_order =: [day_first, month_first]
study.trading.forecasts.imbalance_price.decimal =: [comma, point]
study.trading.forecasts.imbalance_price.fill =: [linear, previous, previous_day, zero]
study.trading.forecasts.imbalance_price.irradiance_stamp =: [end, middle, start]
study.trading.forecasts.imbalance_price.other_year =: [same_date, same_weekday]
study.trading.forecasts.imbalance_price.stamp =: [end, middle, start]
study.trading.forecasts.imbalance_price.temperature_unit =: [C, F, K]
study.trading.forecasts.price: [column, columns, correlation_hours, date_order, days, decimal,
  error, fill, fill_limit_hours, irradiance_stamp, kind, other_year, path, seed, select, sheet,
  stamp, start, step_minutes, temperature_unit, time_column, timezone, unit, units, years]
study.trading.forecasts.price.date_order =: [day_first, month_first]
study.trading.forecasts.price.decimal =: [comma, point]
study.trading.forecasts.price.fill =: [linear, previous, previous_day, zero]
study.trading.forecasts.price.irradiance_stamp =: [end, middle, start]
study.trading.forecasts.price.kind =: *id003
study.trading.forecasts.price.other_year =: [same_date, same_weekday]
study.trading.forecasts.price.stamp =: [end, middle, start]
study.trading.forecasts.price.temperature_unit =: [C, F, K]
study.trading.forecasts.solar: &id006 [column, columns, correlation_hours, date_order, days,
  decimal, error, fill, fill_limit_hours, irradiance_stamp, kind, other_year, path, reference_mw,
  seed, select, sheet, stamp, start, step_minutes, temperature_unit, time_column, timezone,
  unit, units, years]
study.trading.forecasts.solar.kind =: *id003
study.trading.forecasts.solar_hour_ahead: *id005
study.trading.forecasts.wind: *id006
study.trading.forecasts.wind.kind =: *id003
study.trading.forecasts.wind_hour_ahead: *id005
study.trading.imbalance_price: *id001
study.trading.imbalance_price.date_order =: [day_first, month_first]
study.trading.imbalance_price.decimal =: [comma, point]
study.trading.imbalance_price.fill =: [linear, previous, previous_day, zero]
study.trading.imbalance_price.irradiance_stamp =: [end, middle, start]
study.trading.imbalance_price.other_year =: [same_date, same_weekday]
study.trading.imbalance_price.stamp =: [end, middle, start]
study.trading.imbalance_price.temperature_unit =: [C, F, K]
study.trading.product_minutes =: &id007 [10, 15, 20, 30, 5, 60]
study.trading.settlement =: [one_price, slabs, two_prices]
study.trading.settlement_minutes =: *id007
study.trading.slabs: [available_mw, bands, capacity_weight, deficit_rates, surplus_rates]
study.trading.start_charge =: [measured, projected]
study.trading.up_price: *id001
study.trading.up_price.date_order =: [day_first, month_first]
study.trading.up_price.decimal =: [comma, point]
study.trading.up_price.fill =: [linear, previous, previous_day, zero]
study.trading.up_price.irradiance_stamp =: [end, middle, start]
study.trading.up_price.other_year =: [same_date, same_weekday]
study.trading.up_price.stamp =: [end, middle, start]
study.trading.up_price.temperature_unit =: [C, F, K]
study.trading.up_volume: *id001
study.trading.up_volume.date_order =: [day_first, month_first]
study.trading.up_volume.decimal =: [comma, point]
study.trading.up_volume.fill =: [linear, previous, previous_day, zero]
study.trading.up_volume.irradiance_stamp =: [end, middle, start]
study.trading.up_volume.other_year =: [same_date, same_weekday]
study.trading.up_volume.stamp =: [end, middle, start]
study.trading.up_volume.temperature_unit =: [C, F, K]
study.trading.wear =: [ageing, design]
turbine_recipe: [cut_in_m_s, cut_out_m_s, specific_power_w_m2, turbine, wind_speed_m_s]
turbine_recipe.turbine: &id008 [converter_loss, gear_fixed_loss, gear_loss, generator_loss,
  power_coefficient, thrust_coefficient, turbulence_intensity]
wake_recipe: [min_spacing_diameters, quantile, sampling, seed, specific_power_w_m2, turbine,
  turbines, wake_model, wind_density_mw_km2, wind_speed_m_s]
wake_recipe.sampling: [directions, layouts, up_to_turbines]
wake_recipe.turbine: *id008
wake_recipe.wake_model: [added_turbulence, ambient_turbulence, deficit, superposition, turbulence_superposition]
wake_recipe.wake_model.added_turbulence =: [crespo_hernandez, frandsen, none]
wake_recipe.wake_model.deficit =: [jensen, niayifar, zong]
wake_recipe.wake_model.superposition =: [largest, linear_sum, squared_sum]
wake_recipe.wake_model.turbulence_superposition =: [largest, linear_sum]
