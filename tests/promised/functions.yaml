assess_surrogates: [0.study, 1.out, changes, changes=, cluster, cluster=, out, progress, progress=,
  study, workers, workers=]
audit_run: [0.run, run]
bid: &id002 [0.study, 1.out, changes, changes=, cluster, cluster=, out, progress, progress=,
  seed, seed=, study, workers, workers=]
build_turbine_table: &id001 [0.out, cluster, cluster=, out, progress, progress=, recipe, recipe=,
  workers, workers=]
build_wake_table: *id001
calibrate: [0.study, 1.measured, changes, changes=, measured, measured=, out, out=, study]
campaign: [0.file, 1.out, changes, changes=, cluster, cluster=, file, out, progress, progress=,
  seed, seed=, workers, workers=]
cancel: [0.run, run]
check_campaign: [0.file, changes, changes=, cluster, cluster=, file, progress, progress=, workers,
  workers=]
compliance: &id003 [0.study, 1.out, changes, changes=, cluster, cluster=, out, out=, progress,
  progress=, seed, seed=, study, workers, workers=]
cosize: [0.study, 1.out, changes, changes=, out, out=, progress, progress=, study]
dispatch: [0.table, battery_mw, battery_mwh, file_keys, file_keys=, grid_mw, options, series,
  series=, table]
evaluate: [0.study, 1.design, changes, changes=, design, design=, series, series=, study]
evaluate_designs: [0.study, 1.designs, changes, changes=, designs, progress, progress=, study]
extract_weather: [0.cube, at, cube, cube=, direct, direct=, irradiance, irradiance=, out, out=,
  wind_atlas, wind_atlas=, years, years=]
fetch_weather: [at, at=, atlas, atlas=, box, box=, land, land=, max_wait_hours, max_wait_hours=,
  out, out=, progress, progress=, sites, sites=, store, store=, wait, wait=, years, years=]
hppflow: [HppflowError, InputError, assess_surrogates, audit_run, bid, build_turbine_table,
  build_wake_table, calibrate, campaign, cancel, check_campaign, compliance, cosize, dispatch,
  evaluate, evaluate_designs, examples, extract_weather, fetch_weather, import_hydesign, ingest_weather,
  init, inspect_file, lay_out, load_run, operate, risk, run_control, score_forecasts, sensitivity,
  size, status, submit, train_surrogates, write_report]
import_hydesign: [0.sites_csv, 1.site_name, 2.out, out, site_name, sites_csv, tables, tables=]
ingest_weather: [0.files, 1.out, cluster, cluster=, files, out, out=, progress, progress=, workers,
  workers=]
init: [0.folder, example, example=, folder]
inspect_file: [0.path, at, at=, keys, path]
lay_out: *id002
load_run: [0.run, run]
operate: [0.study, 1.design, changes, changes=, days, days=, design, design=, out, out=, series,
  series=, start, start=, study]
risk: *id003
run_control: [0.study, 1.out, address, address=, allow_writes, allow_writes=, changes, changes=,
  compare, compare=, forecast, forecast=, method, method=, out, progress, progress=, recorded,
  recorded=, replay_hours, replay_hours=, seed, seed=, speed, speed=, study]
score_forecasts: [0.study, 1.measured, changes, changes=, measured, measured=, series, series=,
  station, station=, study]
sensitivity: [0.study, 1.out, changes, changes=, cluster, cluster=, metric, metric=, out, out=,
  progress, progress=, reoptimise, reoptimise=, seed, seed=, study, using, using=, vary, vary=,
  workers, workers=]
size: *id002
status: [0.run, run]
submit: [0.command, cluster, command, dry_run, dry_run=]
train_surrogates: *id002
write_report: [0.run, run]
