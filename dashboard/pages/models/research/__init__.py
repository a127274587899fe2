"""The papers' studies on the Models page."""
