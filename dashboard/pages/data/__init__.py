"""Is my data sound, and was it understood?"""

from typing import Any

from dash import html

from analytics.errors import NotFoundError
from analytics.words import counted
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import download, heading, stack, tabs
from dashboard.components.rights import for_operators
from dashboard.pages.data import imports, quality, signals, status_log
from dashboard.pages.page import Page
from dashboard.view import View, page_url, period_query
from dashboard.words import period_words

_TABS = {
    "": ("Quality", quality),
    "signals": ("Signals and turbines", signals),
    "log": ("Status log", status_log),
    "imports": ("Imports", imports),
}


def draw(view: View) -> Any:
    farm, tab = view.farm, view.query.get("tab", "")
    if tab not in _TABS:
        raise NotFoundError(f"The Data page has no tab {tab!r}.")
    _, module = _TABS[tab]
    seconds = farm.sampling.total_seconds()
    every = f"{seconds / 60:g} min" if seconds >= 60 else f"{seconds:g} s"
    lead = (
        f"{counted(len(farm.turbines), 'turbine')} and {counted(len(farm.signals), 'signal')}, "
        f"every {every} from {period_words(farm.span)}."
    )
    add = html.A(
        "Add files", href=page_url("import", to=farm.name), className="btn btn-sm btn-quiet"
    )
    return stack(
        heading("Data", farm, lead, for_operators(add), *_downloads(view)),
        tabs(
            (words, view.link("data", tab=name), name == tab) for name, (words, _) in _TABS.items()
        ),
        *module.draw(view),
    )


def _downloads(view: View) -> list[Any]:
    period = download("This period", view.export("data", period=period_query(view.period)))
    return [
        period if view.period != view.farm.span else None,
        download("All data", view.export("data")),
    ]


def register(on: Callbacks) -> None:
    for _, tab in _TABS.values():
        tab.register(on)


PAGE = Page("data", "Data", "database-check", draw, register, pickers=("period",))
