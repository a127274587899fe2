"""What a page is. Importing one has no side effects; it registers on the app that it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dashboard.callbacks import Callbacks
from dashboard.view import View


@dataclass(frozen=True)
class Page:
    name: str  # in the URL
    title: str
    icon: str  # one of Bootstrap's
    draw: Callable[[View], Any]
    register: Callable[[Callbacks], None] = lambda on: None
    of_farm: bool = True
    # Of "model", "period", "turbine" and "focus", which is a turbine that has a default.
    pickers: tuple[str, ...] = ()
    # By tab, for the tabs that have other pickers than their page.
    tab_pickers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def pickers_of(self, view: View) -> tuple[str, ...]:
        return self.tab_pickers.get(view.query.get("tab", ""), self.pickers)
