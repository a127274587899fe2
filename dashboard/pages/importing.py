"""The Import page."""

from dashboard.pages.page import Page

PAGE = Page("import", "Import", "cloud-arrow-up", lambda view: None, of_farm=False)
