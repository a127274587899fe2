"""The condition classifier."""

from analytics.classifier.jobs import (
    classifier_table,
    classify,
    fault_probabilities,
    find_trial,
    selected_signals,
    trial_and_used,
    trial_named,
)
from analytics.classifier.labels import episodes
from analytics.classifier.model import FS_RF, SELECTORS, Classifier, Confusion, SelectorResult
from analytics.classifier.records import read_classifier, read_classifiers, trial_in_use, trial_with
from analytics.classifier.settings import ClassifierSettings

__all__ = [
    "FS_RF",
    "SELECTORS",
    "Classifier",
    "ClassifierSettings",
    "Confusion",
    "SelectorResult",
    "classifier_table",
    "classify",
    "episodes",
    "fault_probabilities",
    "find_trial",
    "read_classifier",
    "read_classifiers",
    "selected_signals",
    "trial_and_used",
    "trial_in_use",
    "trial_named",
    "trial_with",
]
