"""`hppflow report`."""

from hppflow.cli.common import JsonOption, RunArgument, print_json, say


def report(run: RunArgument, as_json: JsonOption = False) -> None:
    """Write a run's HTML report and Excel workbook."""
    from hppflow.api.report import WORKBOOK, write_report

    page = write_report(run)
    paths = {"report": str(page), "workbook": str(page.with_name(WORKBOOK))}
    if as_json:
        print_json(paths)
    else:
        say("\n".join(paths.values()))
