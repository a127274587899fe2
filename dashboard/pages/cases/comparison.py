"""How each model, and each of its members, saw one signal of a case."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Literal

from analytics.alarms.jobs.results import Results
from analytics.evaluation.cases import Case, IndicatorResult, indicator_results
from analytics.words import day_in_words
from dashboard.figures.theme import Figure, Theme
from dashboard.pages.cases.figures import Curve, roc_curves
from dashboard.words import UNKNOWN, model_title, number, percent, target_title

TITLES = {"tpr": "How much of the fault is flagged", "adt": "How early it is flagged"}
HINTS: dict[Literal["tpr", "adt"], str] = {
    "tpr": "Each point is one threshold. Up and to the left is better. At the dot, 5% of the "
    "healthy days are flagged.",
    "adt": "The advance detection time: days from the first day with five of the last seven "
    "above the threshold, to the end of the faulty period.",
}
HEAD = (
    "Model",
    "Member or signal",
    "Area: how much",
    "Area: how early",
    "Faulty days flagged, at 5% false",
    "Days of warning, at 5% false",
    "Lead (days)",
    "First alarm",
)
TABLE_HINT = (
    "The areas under the two curves are 1 at best. For the first, 0.5 is chance. The lead and the "
    "first alarm are at the threshold in force."
)


@dataclass(frozen=True)
class Comparison:
    theme: Theme
    models: list[Results]  # the one shown first
    case: Case
    signal: str

    def roc(self, kind: Literal["tpr", "adt"]) -> Figure:
        return roc_curves(self.theme, self.curves, kind)

    @cached_property
    def curves(self) -> list[Curve]:
        """Every model, and the members of the one shown."""
        curves, colors = list[Curve](), self.theme.series
        for results, seen in self._seen:
            main = seen.member == results.bank.main
            if seen.roc and (main or results is self.models[0]):
                name = model_title(results.fit) if main else seen.member
                # Models are solid and members dashed, so each kind takes the colours in turn.
                place = sum(curve.main == main for curve in curves) + (not main)
                curves.append(Curve(name, seen.roc, main, colors[place % len(colors)]))
        return curves

    @property
    def rows(self) -> list[list[str]]:
        rows = []
        for results, seen in (*self._seen, *self._other_warnings):
            figures, lead = [UNKNOWN] * 4, seen.lead_days
            own = seen.signal == self.signal
            name = seen.member if own else target_title(results.target(seen.signal))
            if roc := seen.roc:
                figures = [number(roc.auc_tpr, 2), number(roc.auc_adt, 2)]
                figures += [percent(roc.tpr[roc.marked]), number(roc.adt[roc.marked], 0)]
            first = "None" if lead is None else day_in_words(self.case.end - timedelta(lead))
            rows.append([model_title(results.fit), name, *figures, number(lead, 0), first])
        return rows

    @property
    def _other_warnings(self) -> list[tuple[Results, IndicatorResult]]:
        """On the component, by the models that do not score this signal."""
        return [
            (results, seen)
            for results in self.models
            if self.signal not in results.signals
            for seen in indicator_results(results, self.case, members=False)
            if seen.lead_days is not None
        ]

    @cached_property
    def _seen(self) -> list[tuple[Results, IndicatorResult]]:
        return [
            (results, seen)
            for results in self.models
            for seen in sorted(
                indicator_results(results, self.case, [self.signal]),
                key=lambda seen: seen.member != results.bank.main,
            )
        ]
