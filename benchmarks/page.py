"""The tables, from the parts' raw measurements, and their places in the docs."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.measure import BenchmarkError
from benchmarks.store import Record
from hppflow.core.files import write_text

PAGES = {
    "README.md": ("headline",),
    "docs/benchmarks.md": ("run", "ratios", "sizing", "quality", "growth"),
}
"""The blocks of each page. One stands between `<!-- bench:NAME -->` and `<!-- /bench:NAME -->`."""

Figures = dict[str, Any]
"""Each part's figures, by its name."""

Row = Sequence[object]


def blocks(records: dict[str, Record]) -> dict[str, str]:
    """The text of every block."""
    found = {part: record.figures for part, record in records.items()}
    return {
        "run": _run(records),
        "headline": _headline(found, records),
        "ratios": _ratios(found),
        "sizing": _sizing(found),
        "quality": _quality(found),
        "growth": _growth(found["growth"]),
    }


def write(root: Path, texts: dict[str, str]) -> None:
    for path, text in _filled(root, texts).items():
        write_text(path, text)


def check_markers(root: Path) -> None:
    """Refuse pages that could not take their tables, before the time is spent."""
    _filled(root, {name: "" for names in PAGES.values() for name in names})


def _filled(root: Path, texts: dict[str, str]) -> dict[Path, str]:
    pages = {}
    for page, names in PAGES.items():
        text = (root / page).read_text(encoding="utf-8")
        for name in names:
            start, end = f"<!-- bench:{name} -->", f"<!-- /bench:{name} -->"
            before, *after = re.split(f"{start}.*?{end}", text, flags=re.S)
            if len(after) != 1:
                raise BenchmarkError(f"{page} needs the lines {start} and {end}, once each")
            text = f"{before}{start}\n\n{texts[name]}\n\n{end}{after[0]}"
        pages[root / page] = text
    return pages


def table(head: str, rows: Iterable[Row]) -> str:
    """`head` has a bar between the names of its columns."""
    lines = [f"| {head} |", "|---" * (head.count("|") + 1) + "|"]
    return "\n".join(lines + [f"| {' | '.join(map(str, row))} |" for row in rows])


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, and never with an exponent."""
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{rounded:,.{max(decimals, 0)}f}"


def duration(seconds: float, digits: int = 3) -> str:
    return f"{number(1e3 * seconds, digits)} ms" if seconds < 1 else f"{number(seconds, digits)} s"


def span(texts: Sequence[str]) -> str:
    """The first and the last of sorted values, or one if they read the same."""
    return texts[0] if texts[0] == texts[-1] else f"{texts[0]} to {texts[-1]}"


def _numbers(values: Iterable[float], digits: int = 2) -> str:
    return span([number(value, digits) for value in sorted(values)])


def _durations(values: Iterable[float]) -> str:
    texts = [duration(value, 2) for value in sorted(values)]
    return re.sub(r" (m?s)( to \S+ \1)$", r"\2", span(texts))  # one unit serves both ends


def _run(records: dict[str, Record]) -> str:
    """Says what is from a later run, and refuses what cannot be compared."""
    first = min((record.run for record in records.values()), key=lambda run: run.started)
    if unlike := [part for part, record in records.items() if not record.run.like(first)]:
        raise BenchmarkError(
            f"{', '.join(unlike)}: measured on another machine, or with other versions or effort, "
            "than the rest. Measure everything again."
        )
    minutes = sum(record.wall_s for record in records.values()) / 60
    lines = [
        f"Measured on {first.started[:10]} in {minutes:.0f} minutes, on {first.machine}.",
        f"The load average was {max(r.load for r in records.values()):.1f} at most after a part.",
        f"Versions: {', '.join(f'{name} {at}' for name, at in first.versions.items())}.",
    ]
    for part, record in records.items():
        if record.run != first:
            code = "the same" if record.run.code == first.code else "changed"
            lines.append(
                f"The part `{part}` is from a later run ({record.run.started} UTC), of {code} code."
            )
    return "\n".join(lines)


def _evaluation_s(found: Figures) -> list[float]:
    """HyDesign's evaluations without a ramp penalty: the unit of the whole commands."""
    return [seconds for site in found["design"].values() for seconds in site["peer_s"]]


def _hifiems_year_s(trading: Figures) -> list[float]:
    return [s * trading["days"] / trading["peer_days"] for s in trading["peer_days_s"]]


def _times_faster(ours_s: list[float], peer_s: list[float], **_: object) -> float:
    return median(peer_s) / median(ours_s)


def _cpu_s(runs: list[Figures]) -> list[float]:
    return [run["cpu_s"] for run in runs]


def _ratios(found: Figures) -> str:
    head = "Task | hppflow | Peer | Against the peer | Repeats | Note"
    parts = _design_rows, _command_rows, _operation_rows, _startup_rows
    return table(head, (row for rows in parts for row in rows(found)))


def _faster(task: str, ours_s: list[float], peer: str, peer_s: list[float], note: str = "") -> Row:
    ratio = _times_faster(ours_s, peer_s)
    against = f"{number(max(ratio, 1 / ratio))} times {'faster' if ratio >= 1 else 'slower'}"
    times = duration(median(ours_s)), f"{peer}, {duration(median(peer_s))}"
    return task, *times, against, f"{len(ours_s)}, {len(peer_s)}", note


def _in_evaluations(task: str, ours_s: list[float], found: Figures, note: str) -> Row:
    unit_s = _evaluation_s(found)
    times = duration(median(ours_s)), f"HyDesign, {duration(median(unit_s))}"
    against = f"{number(median(ours_s) / median(unit_s), 2)} evaluations"
    return task, *times, against, f"{len(ours_s)}, {len(unit_s)}", note


def _alone(task: str, ours_s: list[float]) -> Row:
    return task, duration(median(ours_s)), "", "", len(ours_s), ""


def _design_rows(found: Figures) -> Iterator[Row]:
    for name, site in found["design"].items():
        task, peer = f"One design, `{name}`", ("HyDesign", site["peer_s"])
        yield _faster(task, site["imported_s"], *peer, "Every year; HyDesign's assumptions")
        if ramp := site.get("ramp"):
            task, note = "The same with a ramp penalty", "One year's LP, then by rule"
            yield _faster(task, ramp["ours_s"], "HyDesign", ramp["peer_s"], note)
        yield _faster(
            f"One design, `{name}`", site["example_s"], *peer, "Every year; our assumptions"
        )
        errors = site["sketch_errors"]
        off = f"median {median(errors):.5f}, most {max(errors):.5f} of {len(errors)} designs"
        yield _faster("The same, sketched", site["sketch_s"], *peer, f"NPV/CAPEX is off by: {off}")


def _command_rows(found: Figures) -> Iterator[Row]:
    for name, runs in found["sizing"].items():
        note = f"{median(run['evaluations'] for run in runs):,.0f} designs"
        yield _in_evaluations(f"A sizing, `{name}`", _cpu_s(runs), found, note)
    screening, bid = found["screening"], found["bid"]
    sites, busy = screening["sites"], 100 * screening["worker_busy_share"]
    note = f"Mean of {sites}; {screening['evaluations'] / sites:.0f} designs; {busy:.0f} % busy"
    yield _in_evaluations("A screened site", [screening["cpu_s"] / sites], found, note)
    note = f"{bid['evaluations']:,} designs; {bid['wall_s']:.0f} s on the clock"
    yield _in_evaluations("A bid, `india-fdre`", [bid["cpu_s"]], found, note)


def _operation_rows(found: Figures) -> Iterator[Row]:
    trading, layout = found["trading"], found["layout"]
    note = f"The peer's is {trading['peer_days']} days, scaled up"
    year_s = trading["day_ahead_s"]
    yield _faster("A year of trading", year_s, "HiFiEMS", _hifiems_year_s(trading), note)
    yield _alone("The same with re-dispatch", trading["redispatch_s"])
    yield _alone("The same with balancing too", trading["balancing_s"])
    yield _in_evaluations("The whole of `operate`", trading["command_s"], found, "With its report")
    for strategy, year in found["following"].items():
        task = f"A year of following a load, {strategy}"
        note = f"Energy met: {100 * year['ours_met']:.1f} %, HOPP {100 * year['peer_met']:.1f} %"
        yield _faster(task, year["ours_s"], "HOPP", year["peer_s"], note)
    yield _faster("One layout", layout["ours_s"], "HOPP", layout["peer_s"])


def _startup_rows(found: Figures) -> Iterator[Row]:
    start, note = found["startup"], "HyDesign's ends before it evaluates"
    yield _faster("Start-up: all of `evaluate`", start["ours_s"], "HyDesign", start["peer_s"], note)
    yield _alone("The first time, which compiles", start["compiling_s"])
    yield _alone("`hppflow --help`", start["help_s"])


def _headline(found: Figures, records: dict[str, Record]) -> str:
    versions, unit_s = records["design"].run.versions, median(_evaluation_s(found))
    sites, trading = found["design"].values(), found["trading"]

    def faster(task: str, pairs: list[tuple[list[float], list[float]]], peer: str) -> Row:
        ratios = _numbers(_times_faster(*pair) for pair in pairs)
        return task, _durations(median(s) for s, _ in pairs), f"{ratios} times faster than {peer}"

    def whole(task: str, cpu_s: list[float]) -> Row:
        count = _numbers(seconds / unit_s for seconds in cpu_s)
        return task, _durations(cpu_s), f"{count} HyDesign evaluations"

    designs = [(site[key], site["peer_s"]) for site in sites for key in ("imported_s", "example_s")]
    following, layout = found["following"]["heuristic"], found["layout"]
    sketches = [(site["sketch_s"], site["peer_s"]) for site in sites]
    error = max(error for site in sites for error in site["sketch_errors"])
    rows = [
        faster("One battery design over 25 years", designs, "HyDesign"),
        faster(
            f"The same as a search sketches it, to about {number(error, 1)} in NPV/CAPEX",
            sketches,
            "HyDesign",
        ),
        whole(
            "A sizing of twelve variables", [median(_cpu_s(r)) for r in found["sizing"].values()]
        ),
        whole("A screened site", [found["screening"]["cpu_s"] / found["screening"]["sites"]]),
        whole("The lowest bid for a round-the-clock tender", [found["bid"]["cpu_s"]]),
        faster(
            "A year of trading", [(trading["day_ahead_s"], _hifiems_year_s(trading))], "HyDesign"
        ),
        faster("A year of following a load", [(following["ours_s"], following["peer_s"])], "HOPP"),
        faster("One layout of 50 turbines", [(layout["ours_s"], layout["peer_s"])], "HOPP"),
    ]
    return (
        f"`make bench` measured these beside HyDesign {versions['HyDesign']} and HOPP "
        f"{versions['HOPP']}; [benchmarks](docs/benchmarks.md) has the method.\n\n"
        + table("Task | CPU time | Against the peer", rows)
    )


def _sizing(found: Figures) -> str:
    def spread(runs: list[Figures], key: str, form: str) -> str:
        return span([f"{value:{form}}" for value in sorted(run[key] for run in runs)])

    columns = {"found": ".4f", "evaluations": ",", "wall_s": ".0f", "peak_mb": ".0f"}
    rows = [
        (f"`{name}`", len(runs), *(spread(runs, key, form) for key, form in columns.items()))
        for name, runs in found["sizing"].items()
    ]
    return table("Example | Seeds | NPV/CAPEX | Designs | Wall s | MB", rows)


_SEARCHES = {"ours": "hppflow", "plain_ego": "Plain EGO", "evolution": "Differential evolution"}


def _quality(found: Figures) -> str:
    """How far each search is short of the best that any found, as the median of its seeds."""
    searches = {e: {"ours": found["sizing"][e], **others} for e, others in found["quality"].items()}
    every = [run for site in searches.values() for runs in site.values() for run in runs]
    budgets = sorted({budget for run in every for budget in run["along"]}, key=int)
    rows = []
    for example, site in searches.items():
        best = max(
            v for r in site.values() for run in r for v in (run["found"], *run["along"].values())
        )
        for search, runs in site.items():
            # A search that has ended keeps its answer, and has no cell once all its seeds have.
            along = [
                f"{best - median(run['along'].get(n, run['found']) for run in runs):.4f}"
                if any(n in run["along"] for run in runs)
                else ""
                for n in budgets
            ]
            ends = [best - run["found"] for run in runs]
            cost = (median(run[key] for run in runs) for key in ("evaluations", "cpu_s"))
            last = f"{median(ends):.4f}", f"{max(ends):.4f}", *(f"{value:,.0f}" for value in cost)
            rows.append((f"`{example}`", _SEARCHES[search], *along, *last))
    head = "Example", "Search", *budgets, "At its end", "Worst seed", "Designs", "CPU s"
    return table(" | ".join(head), rows)


_GROWING = {
    "weather_years": "Years of weather",
    "life_years": "Years of life",
    "step_minutes": "Minutes a step",
    "sites": "Sites",
}


def _one(figure: float | list[float]) -> float:
    return median(figure) if isinstance(figure, list) else figure


def _growth(growth: Figures) -> str:
    """Each larger case beside the first of its kind."""

    def pair(small: Figures, large: Figures, key: str, scale: float = 1) -> str:
        if key not in large:
            return ""
        was, now = (_one(case[key]) * scale for case in (small, large))
        return f"{number(was)} → {number(now)} (× {now / was:.1f})"

    rows = [
        (
            f"{_GROWING[name]}: {small['size']} → {large['size']}",
            pair(small, large, "design_s", 1e3),
            *(pair(small, large, key) for key in ("cpu_s", "peak_mb")),
        )
        for name, (small, *larger) in growth.items()
        for large in larger
    ]
    return table("What grows | One design, ms | The whole command, CPU s | MB", rows)
