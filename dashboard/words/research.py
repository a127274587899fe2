"""The results of the sampling-rate study and the classifier, in sentences."""

from analytics.classifier import Classifier
from analytics.detectors import SamplingStudy
from analytics.farm import Farm
from analytics.words import counted, day_in_words
from dashboard.words import period_words

# A share of the gap between the F1 of chance and 1. With few faults, less can be luck or season.
LEAST_SKILL = 0.25


def seconds_words(seconds: float) -> str:
    return f"{seconds:g} s"


def bytes_words(size: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def study_scope(farm: Farm, study: SamplingStudy) -> str:
    title = next((s.title for s in farm.signals if s.name == study.signal), study.signal)
    last_day = day_in_words(farm.calendar.day(study.end))
    end = f"the failure of {last_day}" if study.failed else "the end of the data"
    return (
        f"{title} of {study.turbine}, learned from {period_words(study.healthy)} "
        f"and evaluated up to {end}."
    )


def study_verdict(study: SamplingStudy) -> str:
    if len(study.rates) == 1:
        return (
            f"Only the period of {seconds_words(study.rates[0].seconds)} was run, so there is "
            "nothing to compare. That takes data faster than ten minutes."
        )
    if not study.failed:
        return "No failure of this component is logged, so only accuracy and size can be compared."
    evaluated = [rate for rate in study.rates if rate.anomalies]
    if not any(rate.warning_weeks for rate in evaluated):
        return "No period gave a lasting warning of this failure."
    best = max(evaluated, key=lambda rate: (rate.warning_weeks, rate.seconds))
    answer = "no earlier" if best is study.rates[-1] else "earlier"
    compared = {rate.seconds: rate for rate in (evaluated[0], best, evaluated[-1])}
    return f"Faster data warned {answer} of this one failure. " + " ".join(
        f"At {seconds_words(rate.seconds)}: {counted(rate.warning_weeks or 0, 'week')} of warning, "
        f"{rate.accuracy['test'].anomalies:.1%} anomalies when healthy, "
        f"{bytes_words(rate.bytes_a_year)} a turbine-year."
        for rate in compared.values()
    )


def classifier_scope(classifier: Classifier) -> str:
    lead = counted(classifier.settings.days_before_failure, "day")
    what = "marked periods" if classifier.labels == "marked" else f"{lead} before each failure"
    tested = sum(each.tested for each in classifier.episodes)
    return (
        f"Faulty means the {what}. Learned from "
        f"{counted(len(classifier.episodes) - tested, 'fault')} and tested on {tested} more, "
        f"which make up {classifier.commoner_class.prevalence:.1%} of the "
        f"{classifier.commoner_class.total:,} test sequences."
    )


def simplification_words(classifier: Classifier) -> str:
    first = classifier.simplification
    kept = (
        f"Feature simplification kept {len(first.kept)} of {counted(len(first.weights), 'signal')}"
    )
    return f"{kept}." if first.kept else f"{kept}, so the forest ranked them all."


def beats_chance(classifier: Classifier) -> bool:
    return classifier.skill >= LEAST_SKILL


def classifier_verdict(classifier: Classifier) -> str:
    variant = ", as published," if classifier.settings.as_published else ""
    words = (
        f"FS_RF with the GRU{variant} has an F1 of {classifier.confusion.scores['f1']:.2f}, where "
        f"always answering 'fault' has {classifier.chance_f1:.2f}."
    )
    if not beats_chance(classifier):
        words += " That is little or no better than chance: do not rely on it."
    return words


def classifier_use_words(trial: int, used: int) -> str:
    """Which classifier is in use after a training."""
    if trial == used:
        return f"It is trial {trial}, and is in use."
    return f"It is kept as trial {trial}. Trial {used} is in use."
