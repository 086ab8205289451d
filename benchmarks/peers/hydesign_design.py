"""Time HyDesign's public evaluator on `designs` at `site`. Runs in HyDesign's own environment."""

import json
import os
import sys
import warnings
from pathlib import Path

import pandas as pd
from hydesign.assembly.hpp_assembly import hpp_model
from hydesign.examples import examples_filepath


def main(site: str, designs: list[list[float]]) -> None:
    warnings.simplefilter("ignore")
    sites_csv = Path(examples_filepath) / "examples_sites.csv"
    row = pd.read_csv(sites_csv, sep=";").set_index("name").loc[site]
    model = hpp_model(
        sim_pars_fn=str(sites_csv.parent / row.sim_pars_fn),
        input_ts_fn=str(sites_csv.parent / row.input_ts_fn),
        latitude=row.latitude,
        longitude=row.longitude,
        altitude=row.altitude,
        work_dir=str(Path.cwd()) + os.sep,
        verbose=False,
    )
    ready_s, cpu_s = sum(os.times()[:4]), []
    for design in designs:
        before_s = sum(os.times()[:4])
        model.evaluate(*design)
        cpu_s.append(sum(os.times()[:4]) - before_s)
    print(json.dumps({"ready_s": ready_s, "cpu_s": cpu_s, "sites_csv": str(sites_csv)}))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
