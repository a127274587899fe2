"""Derived results: whatever can be worked out again from the measurements and the database.

There are two entry points. `derived` keeps what a function returns. `DailyTables` keep rows of
days, and say from which day on they must be computed again. Both are valid for one version of the
code, and their files may be deleted at any time.

Fitted models and trained folds are not derived results: no new version of the code replaces them.
"""

from analytics.store.derived.preparing import worth_preparing
from analytics.store.derived.tables import DailyTables, DamagedTableError, Sources
from analytics.store.derived.values import derived

__all__ = ["DailyTables", "DamagedTableError", "Sources", "derived", "worth_preparing"]
