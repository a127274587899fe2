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
    pickers: tuple[str, ...] = ()  # "model", "period", and "turbine" or, with a default, "focus"
    tab_pickers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # in their place

    def pickers_of(self, view: View) -> tuple[str, ...]:
        return self.tab_pickers.get(view.query.get("tab", ""), self.pickers)
