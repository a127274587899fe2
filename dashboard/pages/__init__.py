"""The pages, in the order of the navigation."""

from dashboard.pages import cases, data, farm, fleet, importing, life, models, thresholds, turbine
from dashboard.pages.page import Page

PAGES: tuple[Page, ...] = tuple(
    module.PAGE
    for module in (fleet, importing, farm, turbine, thresholds, cases, life, models, data)
)
