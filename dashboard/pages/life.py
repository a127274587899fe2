"""The Remaining life page."""

from dashboard.pages.page import Page

PAGE = Page("life", "Remaining life", "hourglass-split", lambda view: None, of_farm=True)
