"""How close sizings come to the best design that a long differential evolution finds.

    python -m benchmarks.search [--seeds 5] [--evaluations 12000] [--keep FOLDER] [EXAMPLE ...]

Each sizing is the real command. The reference search knows nothing of ours. `--keep` stores its
winners, so that it need run only once.
"""

import argparse
import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.parts.sizing import EXAMPLES, sized
from benchmarks.rivals import Problem, evolution


def reference(problem: Problem, evaluations: int, kept: Path) -> float:
    if not kept.exists():
        cost = partial(problem.cost, exact=True)
        trail = evolution(cost, problem.space.size, 0, evaluations, per_variable=5)
        kept.write_text(json.dumps(min(trail, key=lambda tried: tried[1])[0].tolist()))
    return -problem.cost(np.array(json.loads(kept.read_text())), exact=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("examples", nargs="*", default=EXAMPLES)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=12_000)
    parser.add_argument("--keep", type=Path)
    args = parser.parse_args()
    print("| Example | Reference | Each seed |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for example in args.examples:
            problem = Problem(f"example:{example}")
            kept = (args.keep or Path(scratch)) / f"{example}-{args.evaluations}.json"
            best = reference(problem, args.evaluations, kept)
            found = ", ".join(f"{sized(problem, seed)['found']:.4f}" for seed in range(args.seeds))
            print(f"| {example} | {best:.4f} | {found} |", flush=True)


if __name__ == "__main__":
    main()
