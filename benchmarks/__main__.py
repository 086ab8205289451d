"""Measure hppflow beside its peers, and write the tables of docs/benchmarks.md and README.md.

Each part is stored as it ends, and the same command goes on with a run that was stopped.
"""

import argparse
import os
import sys
import time
import traceback
from pathlib import Path
from pkgutil import resolve_name

import psutil

from benchmarks import page, store
from benchmarks.measure import ONE_THREAD, ROOT, BenchmarkError, peer_version

PARTS = {
    "design": "design:measure",
    "sizing": "sizing:measure_sizing",
    "screening": "sizing:measure_screening",
    "bid": "sizing:measure_bid",
    "trading": "trading:measure",
    "following": "following:measure",
    "layout": "layout:measure",
    "startup": "startup:measure",
    "quality": "quality:measure",
    "growth": "growth:measure",
}
"""Named rather than imported, so that NumPy loads only after its threads are limited."""


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"measure only these again: {', '.join(PARTS)}")
    for peer in ("hydesign", "hopp"):
        default = ROOT / f".venv-{peer}" / "bin" / "python"
        add(f"--{peer}", type=Path, default=default, metavar="PYTHON", help="the peer's Python")
    add("--quick", action="store_true", help="tiny effort; print the tables and write no docs")
    add("--tables", action="store_true", help="measure nothing, and use what is stored")
    add("--folder", type=Path, help="of the measurements: build/bench, or build/bench-quick")
    given = parser.parse_args()
    if unknown := [part for part in given.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}. Choose from: {', '.join(PARTS)}")
    given.folder = given.folder or ROOT / "build" / ("bench-quick" if given.quick else "bench")
    return given


def _measure(given: argparse.Namespace) -> None:
    """A part that fails does not cost the others."""
    from benchmarks.parts.plan import Plan

    plan = Plan(str(given.hydesign.absolute()), str(given.hopp.absolute()), given.quick)
    pythons = {"HyDesign": plan.hydesign, "HOPP": plan.hopp}
    run = store.new_run({n: peer_version(python, n) for n, python in pythons.items()}, plan.quick)
    run, parts = (run, given.parts) if given.parts else store.what_is_left(given.folder, PARTS, run)
    print(f"Run of {run.started}, stored in {given.folder}: {', '.join(parts)}", flush=True)
    failed = []
    for part in parts:
        started_s = time.perf_counter()
        try:
            figures = resolve_name(f"benchmarks.parts.{PARTS[part]}")(plan)
            wall_s = time.perf_counter() - started_s
            store.save(
                given.folder, part, store.Record(run, wall_s, psutil.getloadavg()[0], figures)
            )
            print(f"{part}: {wall_s:.0f} s", flush=True)
        except Exception:
            traceback.print_exc()
            failed.append(part)
    if failed:
        raise BenchmarkError(
            f"the other parts are stored. Name these to try again: {' '.join(failed)}"
        )


def main() -> None:
    os.environ |= ONE_THREAD
    given = _arguments()
    try:
        if not given.quick:
            page.check_markers(ROOT)
        if not given.tables:
            _measure(given)
        records = store.load(given.folder, PARTS)
        if missing := [part for part in PARTS if part not in records]:
            raise BenchmarkError(
                f"no table is written until these are measured: {' '.join(missing)}"
            )
        blocks = page.blocks(records)
        print("\n\n".join(blocks.values()))
        if not any(record.run.quick for record in records.values()):
            page.write(ROOT, blocks)
    except BenchmarkError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
