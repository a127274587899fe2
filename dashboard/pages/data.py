"""The Data page."""

from dashboard.pages.page import Page

PAGE = Page("data", "Data", "database-check", lambda view: None, of_farm=True)
