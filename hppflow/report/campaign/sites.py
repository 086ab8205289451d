"""Each site's own page. It is stored packed, and shown when its link is followed."""

from collections import defaultdict
from typing import Any

from hppflow.report.campaign.views import View, records, site_link, texts
from hppflow.report.charts import Chart
from hppflow.report.page import render
from hppflow.report.plant import doubts, facts, goal, lp_agreement, mix, place, show
from hppflow.report.plant_charts import capex_chart, cash_chart, health_chart, monthly_chart

Site = dict[str, Any]


def site_charts(site: Site) -> list[Chart]:
    charts = [
        monthly_chart(*(site[f"monthly_{name}_gwh"] for name in ("wind", "solar", "export"))),
        cash_chart(site["cash_flow_year"], site["cash_flow_net"], site["currency"]),
        capex_chart(site),
    ]
    if site["batteries"]:
        charts.append(health_chart(site["battery_health"], site["batteries"]))
    return charts


def _checks(site: Site) -> str:
    text = f"The {goal(site['objective'])} of {int(site['evaluations']):,} designs."
    if site["effort"] == "screen":
        text += " Screen effort skips the final linear programs, the stored series and the audit."
    if site["lp_gap"] is not None:
        text += f" Dispatch is {lp_agreement(site['lp_gap'])}."
    return text + " The audit passed." * bool(site["audit_passed"])


def _page(site: Site, rank: str, namesakes: list[Site]) -> dict[str, Any]:
    charts = site_charts(site)
    others = [
        (s["scenario"], site_link(s["row"]), f"has an NPV of {show(s, 'npv')}, with {mix(s)}.")
        for s in namesakes
        if s is not site
    ]
    tags = [place(site["latitude"], site["longitude"]), site["zone"], site["scenario"], rank]
    html = render(
        "campaign/site.html",
        name=site["name"],
        tags=list(filter(None, tags)),
        plant=facts(site),
        checks=_checks(site),
        warnings=doubts(site, texts(site["warnings"]), texts(site["on_bounds"])),
        charts=charts,
        others=others,
    )
    return {"html": html, "figures": {chart.name: chart.spec for chart in charts}}


def site_pages(views: list[View]) -> dict[int, dict[str, Any]]:
    """The HTML and the figures of each sized row."""
    ranked, by_name = [], defaultdict(list)
    for view in views:
        for rank, site in enumerate(records(view.sites), start=1):
            ranked.append((site, f"Ranks {rank:,} of {len(view.sites):,}"))
            by_name[site["name"]].append(site)
    return {site["row"]: _page(site, rank, by_name[site["name"]]) for site, rank in ranked}
