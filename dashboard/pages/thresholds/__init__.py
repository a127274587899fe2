"""What would another threshold have done? For one signal, or for the whole farm at once."""

from typing import Any

from dashboard.callbacks import Callbacks
from dashboard.components.blocks import heading, stack
from dashboard.components.models import model_notices
from dashboard.components.pickers import Tab, page_tabs, sensor_menu
from dashboard.pages.page import Page
from dashboard.pages.thresholds import history, injection, one_signal, whole_farm
from dashboard.view import View

TABS = {"signal": Tab("One signal", one_signal.draw), "farm": Tab("Whole farm", whole_farm.draw)}


def draw(view: View) -> Any:
    tab = view.query.get("tab", "signal")
    tab_links = page_tabs(view, TABS, tab)
    menu = sensor_menu(view, view.focus[1]) if tab == "signal" else None
    return stack(
        heading("Thresholds", view.farm, "What would another threshold have done?", menu),
        tab_links,
        *model_notices(view, view.results),
        *TABS[tab].draw(view),
    )


def register(on: Callbacks) -> None:
    for part in (one_signal, whole_farm, injection, history):
        part.register(on)


PAGE = Page(
    "thresholds",
    "Thresholds",
    "sliders",
    draw,
    register,
    pickers=("focus", "model", "period"),
    tab_pickers={"farm": ("model",)},
)
