"""`hppflow submit`, `status` and `cancel`, and the two hidden commands that `submit` calls."""

import shlex
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hppflow.cli.common import JsonOption, RunArgument, print_json, print_pairs, say
from hppflow.core.errors import HppflowError, InputError, suggest
from hppflow.core.rehearsal import rehearse

if TYPE_CHECKING:
    from hppflow.jobs.status import RunStatus
    from hppflow.jobs.submit import Command

Words = Annotated[
    list[str] | None, typer.Argument(metavar="-- COMMAND...", help="An hppflow command.")
]

_RESUME_WITHOUT_WORKERS = ("weather fetch", "control")
_HEADLINES = ("bid_tariff", "npv_over_capex", "npv", "irr", "lcoe", "break_even_price")
_REASONS = {
    "Priority": "others are ahead",
    "Resources": "waiting for free nodes",
    "Dependency": "it follows the driver",
    "BeginTime": "its start is put off, as after a requeue",
    "None": "just queued",
    "PartitionTimeLimit": "its wall time is above the partition's limit",
    "PartitionDown": "the partition is down",
}


def submit(
    cluster: Annotated[
        Path, typer.Option("--cluster", metavar="FILE", help="A SLURM cluster file.")
    ],
    command: Words = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the job scripts and queue nothing.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run a command as a SLURM job, so that you can log out."""
    from hppflow.api import cluster as api

    done = api.submit(command or [], cluster=cluster, dry_run=dry_run)
    if as_json:
        print_json(done.to_json())
    elif dry_run:
        for role, script in done.scripts.items():
            typer.echo(f"# ---- {role} ----\n{script}")
    else:
        run = shlex.quote(str(done.run))
        rows = [("Follow", f"hppflow status {run}"), ("Stop", f"hppflow cancel {run}")]
        say(f"Submitted as job {done.job_id}.")
        for name, text in [*rows, ("Output", str(done.output))]:
            say(f"  {name:<8}{text}")


def status(run: RunArgument, as_json: JsonOption = False) -> None:
    """Show a run's state, progress, best design, workers and jobs."""
    from hppflow.api import cluster as api

    _show(api.status(run), as_json)


def cancel(run: RunArgument, as_json: JsonOption = False) -> None:
    """Stop a run and remove its jobs. It can be resumed later."""
    from hppflow.api import cluster as api

    _show(api.cancel(run), as_json)


def _show(run: "RunStatus", as_json: bool) -> None:
    if as_json:
        print_json(run.to_json())
        return
    rows = [("Stage", run.stage or ""), ("Evaluations", f"{run.evaluations:,}")]
    if run.workers_wanted:
        rows.append(("Workers", f"{run.workers} of {run.workers_wanted}"))
    for (role, state, reason), count in Counter(
        (j.role, j.state, j.reason) for j in run.jobs
    ).items():
        code = None if reason == "None" else reason
        why = ": ".join(filter(None, (code, _REASONS.get(reason or ""))))
        rows.append((f"{role.capitalize()} jobs", f"{count} {state.lower()}{why and f' ({why})'}"))
    rows += [("Log", str(run.log or "")), ("Output", str(run.output or ""))]
    say(f"{run.run}: {run.state}. {run.message}".strip())
    for name, text in rows:
        if text:  # not a table, which would fold the paths
            say(f"  {name:<14}{text}")
    if run.best:
        print_pairs("Best so far", _flat(run.best))


def _flat(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            shown = {k: v for k, v in value.items() if name != "metrics" or k in _HEADLINES}
            yield from _flat(shown)
        elif isinstance(value, float):
            yield name, f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
        elif value is not None:
            yield name, str(value)


def _parse(context: typer.Context, words: list[str]) -> tuple[list[str], Any]:
    """A command's names, and its parsed context."""
    command: Any = context.find_root().command
    names: list[str] = []
    while hasattr(command, "commands"):
        known = [name for name, below in command.commands.items() if not below.hidden]
        word = words[len(names)] if len(words) > len(names) else ""
        if word not in known or word in ("submit", "status", "cancel"):
            cause = f"'{' '.join([*names, word]).strip()}' is not a command that can be submitted"
            raise InputError(
                cause, suggest(word, sorted({*known} - {"submit", "status", "cancel"}))
            )
        names.append(word)
        command = command.commands[word]
    try:
        return names, command.make_context(word, words[len(names) :], help_option_names=[])
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export its usage error
            raise
        cure = f"See `hppflow {' '.join(names)} --help`."
        raise InputError(error.format_message(), cure, place=" ".join(names)) from None


def _understand(context: typer.Context, words: list[str], file: Path) -> "Command":
    from hppflow.jobs.submit import Command
    from hppflow.runs.folder import run_path_for

    names, parsed = _parse(context, words)
    # Options go by their flag, and arguments by their name in the help, such as STUDY.
    params = {
        param.opts[0] if param.opts[0].startswith("-") else param.metavar: param
        for param in parsed.command.params
    }
    given = {name: parsed.params.get(param.name) for name, param in params.items()}
    workers, cluster = given.get("--workers"), given.get("--cluster")
    if "--cluster" in given:
        if workers is None and cluster is None:
            cluster, at = file, len(names)
            words = [*words[:at], f"--cluster={file.absolute()}", *words[at:]]
        run = rehearse(lambda: _run(context, words))
        resumes = run is not None
    else:
        from hppflow.api.precheck import check_inputs

        check_inputs(names[0], given)
        run = Path(given["--out"]).expanduser() if given.get("--out") else None
        if run and params["--out"].metavar != "RUN":
            run = run_path_for(run)
        resumes = " ".join(names) in _RESUME_WITHOUT_WORKERS
    folder = None if run is None else str(run)
    return Command(words, names, folder, resumes, workers, cluster and str(cluster))


def _run(context: typer.Context, words: list[str] | None) -> None:
    if code := context.find_root().command.main(words, prog_name="hppflow", standalone_mode=False):
        raise HppflowError(f"the command ended with exit code {code}; see its output.")


def check(context: typer.Context, file: Path, command: Words = None) -> None:
    """Print what a command is, given the cluster file of `submit`, or why it would be refused."""
    try:
        print_json(asdict(_understand(context, command or [], file)))
    except InputError as error:
        print_json({"refusal": [error.cause, error.cure, error.file, error.place]})


def drive(context: typer.Context, folder: Path, token: str, command: Words = None) -> None:
    """Be the driver that `submit` queued."""
    from hppflow.cluster.ledger import Launch
    from hppflow.jobs import batch

    batch.drive(Launch(folder, token), lambda: _run(context, command))


def register(app: typer.Typer) -> None:
    """Add the commands to `app`."""
    # What follows the command's first word belongs to that command, with or without `--`.
    app.command(context_settings={"allow_interspersed_args": False})(submit)
    app.command()(status)
    app.command()(cancel)
    app.command("_check", hidden=True)(check)
    app.command("_drive", hidden=True)(drive)
