"""The analytics core of Windwatch."""
