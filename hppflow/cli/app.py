"""The `hppflow` command."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

import hppflow
from hppflow.cli import (
    bid,
    calibrate,
    campaign,
    cluster,
    compliance,
    control,
    cosize,
    dispatch,
    inspect,
    layout,
    operate,
    report,
    risk,
    sensitivity,
    sizing,
    studies,
    surrogate,
    tables,
    weather,
)
from hppflow.cli.common import console
from hppflow.core.errors import HppflowError, InputError

app = typer.Typer(
    help="Size and operate hybrid wind, solar and battery plants behind one grid connection.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hppflow {hppflow.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


for _command in (
    *(studies.init, studies.examples, studies.import_hydesign),
    *(sizing.evaluate, sizing.size, sizing.audit, bid.bid, risk.risk, sensitivity.sensitivity),
    *(cosize.cosize, compliance.compliance, campaign.campaign, report.report, operate.operate),
    *(layout.layout, calibrate.calibrate, calibrate.score_forecasts, control.control),
    *(dispatch.dispatch, inspect.inspect),
):
    app.command()(_command)
for _group in (cluster, surrogate, tables, weather):
    _group.register(app)


def main() -> None:
    """Run a command; our own errors become one message and an exit code."""
    # Set before NumPy loads. Work is spread over processes, so BLAS threads would only spin.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Libraries bring a million objects that never die. Searching them for cycles, as they load
    # and again at the exit, is a quarter of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):  # a terminal without ₹ or ² still gets its answer
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="hppflow")
    except HppflowError as error:
        _fail(error)
    except OSError as error:
        if error.filename is None:
            raise
        _fail(InputError(f"cannot be used ({error.strerror})", "Check the path.", error.filename))
    except RuntimeError as error:
        if "home directory" not in str(error):  # what pathlib makes of ~nobody
            raise
        _fail(InputError("a path starts with ~ and an unknown user", "Write it out in full."))


def _fail(error: HppflowError) -> None:
    console(stderr=True).print(f"error: {error}", style="red", soft_wrap=True)
    sys.exit(error.exit_code)
