"""The Alerts page."""

from dashboard.pages.page import Page

PAGE = Page("alerts", "Alerts", "bell", lambda view: None, of_farm=False)
