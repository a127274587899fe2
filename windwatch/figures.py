"""The figures of the dashboard's pages, for notebooks and reports. No server is needed."""

# ruff: noqa: E402

from windwatch._clashes import require_own

require_own("dashboard")

from plotly.graph_objects import Figure

from analytics.alarms import Results
from dashboard.page_figures import figures_at
from dashboard.view import page_url


def page_figures(results: Results, page: str = "farm", **query: object) -> dict[str, Figure]:
    """Every figure of one of the farm's pages, exactly as the page draws it.

    Args:
        results: From `analyze`, `analyze_frame` or `load_results`.
        page: As in its address: "farm", "turbine", "production", "thresholds", "cases", "life"...
        query: As in its address, such as `turbine="T01"`, `period="all"` or `tab="research"`.

    Returns:
        The figures in the page's order, by the title of their card. A repeated title is numbered.
    """
    url = page_url(page, results.farm.name, **({"model": results.fit.model} | query))
    return {title: Figure(found) for title, found in figures_at(results.workspace, url).items()}
