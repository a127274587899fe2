"""Fitting models, and putting them in force with a way back."""

from analytics.fitting.jobs.analysis import (
    activate,
    analyze,
    choice_of,
    exclude,
    fit_models,
    include,
    plan_fit,
    put_in_force,
    skipped,
    stored_fit,
)
from analytics.fitting.jobs.frames import analyze_frame
from analytics.fitting.jobs.going_back import undo_model_change
from analytics.fitting.jobs.inbox_preview import InboxChange
from analytics.fitting.jobs.switching import Switch, discard_proposal, find_proposal, propose
from analytics.fitting.records import read_changes

__all__ = [
    "InboxChange",
    "Switch",
    "activate",
    "analyze",
    "analyze_frame",
    "choice_of",
    "discard_proposal",
    "exclude",
    "find_proposal",
    "fit_models",
    "include",
    "plan_fit",
    "propose",
    "put_in_force",
    "read_changes",
    "skipped",
    "stored_fit",
    "undo_model_change",
]
