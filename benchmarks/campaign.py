"""How a campaign grows with its sites, and how a screening compares with full effort.

    python -m benchmarks.campaign scale [--sites 100 1000]
    python -m benchmarks.campaign screen [--keep FOLDER]

`scale` runs on a synthetic cube, at small effort and then on 25 cells at the screening's own.
`screen` sizes the European examples both ways; `--keep` stores the full run for next time.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import hppflow
from benchmarks.measure import run_job
from benchmarks.parts.sizing import EUROPE
from benchmarks.synthetic import SMALL_EFFORT, write_campaign, write_cube


def scale(counts: list[int], folder: Path) -> None:
    write_cube(folder, [*counts, 25])
    print("| Sites | Effort | CPU s a site | Workers busy | Driver, MB | Files | Report, MB |")
    print("|---|---|---|---|---|---|---|")
    for count, effort in [*((count, SMALL_EFFORT) for count in counts), (25, {})]:
        out = folder / f"run-{count}-{len(effort)}"
        run = run_job("campaign", write_campaign(folder, count, effort), out)
        found = run.answer
        cells = [
            str(len(found["sites"])),
            "small" if effort else "screen",
            f"{run.cpu_s / len(found['sites']):.2f}",
            f"{found['worker_busy_share']:.0%}",
            f"{run.driver_mb:.0f}",
            str(sum(path.is_file() for path in out.rglob("*"))),
            f"{(out / 'report.html').stat().st_size / 1e6:.1f}",
        ]
        print("|", " | ".join(cells), "|", flush=True)


def screen(keep: Path, folder: Path) -> None:
    screened = run_job("campaign", EUROPE, folder / "screen").answer
    full = hppflow.campaign(EUROPE, keep / "full", changes={"effort": "full"}).to_dict()
    ours, best = (
        np.array([site["metrics"]["npv_over_capex"] for site in found["sites"]])
        for found in (screened, full)
    )
    within = best - ours <= np.maximum(0.01 * np.abs(best), 0.004)
    evaluations = [found["evaluations"] / len(best) for found in (screened, full)]
    print("Evaluations a site: {:.0f}, against {:.0f} in full".format(*evaluations))
    print(f"Within 1 % or 0.004 of full effort: {within.sum()} of {len(best)}")
    print(f"NPV/CAPEX short by: median {np.median(best - ours):.4f}, most {max(best - ours):.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["scale", "screen"])
    parser.add_argument("--sites", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--keep", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.what == "scale":
            scale(args.sites, Path(scratch))
        else:
            screen(args.keep or Path(scratch), Path(scratch))


if __name__ == "__main__":
    main()
