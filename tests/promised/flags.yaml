hppflow: [--install-completion, --show-completion, --version]
hppflow audit: [--json]
hppflow bid: &id001 [--cluster, --json, --out, --seed, --set, --workers]
hppflow calibrate: [--column, --date-order, --decimal, --json, --measured, --out, --select,
  --set, --stamp, --technology, --timezone, --unit, --weather]
hppflow campaign: [--check, --cluster, --json, --out, --seed, --set, --workers]
hppflow cancel: [--json]
hppflow compliance: *id001
hppflow control: [--address, --allow-writes, --compare, --forecast, --json, --method, --out,
  --recorded, --replay-hours, --seed, --set, --speed]
hppflow cosize: [--json, --out, --set]
hppflow dispatch: [--aim-share, --apply-hours, --battery-mw, --battery-mwh, --charge-from, --date-order,
  --decimal, --discount-per-hour, --efficiency, --forecast, --grid-mw, --horizon-hours, --import-fee,
  --import-mw, --json, --max-daily-cycles, --max-soc, --min-battery-mw, --min-soc, --missed-cost,
  --objective, --ramp-penalty, --reserve-mw, --reserve-run-hours, --series, --solver, --start-soc,
  --timezone, --tolerance, --wear-cost]
hppflow evaluate: [--designs, --json, --series, --set]
hppflow examples: [--json]
hppflow import-hydesign: [--json, --out, --tables]
hppflow init: [--example, --json]
hppflow inspect: [--at, --column, --columns, --crs, --date-order, --decimal, --irradiance-stamp,
  --json, --select, --sheet, --stamp, --start, --step-minutes, --temperature-unit, --time-column,
  --timezone, --turbine, --unit, --units, --years]
hppflow layout: [--boundary, --cluster, --evaluations, --json, --objective, --optimiser, --out,
  --seed, --set, --workers]
hppflow operate: [--days, --json, --out, --series, --set, --start]
hppflow report: [--json]
hppflow risk: *id001
hppflow score-forecasts: [--json, --load-mw, --measured, --series, --set, --station]
hppflow sensitivity: [--cluster, --hold, --json, --metric, --out, --reoptimise, --seed, --set,
  --using, --vary, --workers]
hppflow size: *id001
hppflow status: [--json]
hppflow submit: [--cluster, --dry-run, --json]
hppflow surrogate test: [--cluster, --json, --out, --set, --workers]
hppflow surrogate train: *id001
hppflow tables build turbines: [--cluster, --json, --out, --recipe, --workers]
hppflow tables build wakes: [--cluster, --json, --out, --recipe, --workers]
hppflow weather extract: [--at, --direct, --irradiance, --json, --out, --wind-atlas, --years]
hppflow weather fetch: [--at, --atlas, --box, --json, --land, --max-wait-hours, --no-land, --no-wait,
  --out, --sites, --store, --wait, --years]
hppflow weather ingest: [--cluster, --json, --out, --workers]
