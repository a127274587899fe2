"""What waiting costs for one alert, in figures and in the sentences that every face shows.

No chance of failure is given: a farm has too few failures to estimate one. The break-even chance
follows from the costs alone.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date

from analytics.alerts.alert import Alert, Resolution
from analytics.farm import in_words
from analytics.planning.costs import Cost
from analytics.planning.deadline import Deadline
from analytics.planning.losses import COLUMNS, LOSING, PERFORMANCE, WEEK_DAYS, Loss
from analytics.problems import Family, Problem
from analytics.production.price import Price
from analytics.production.underperformance import LEAST_SHORTFALL
from analytics.words import counted, day_in_words

WEEKS = 4  # of waiting, for the money at stake
LEAST_KWH = 50  # rounds to 0.1 MWh
# A part may be wearing out. The other problems are of settings, sensors, data or an unknown part.
WEARING = (
    *(Problem.HEAT, Problem.LIMIT, Problem.TRIPS, Problem.PITCH, Problem.IMBALANCE),
    *(Problem.PRESSURE, Problem.VIBRATION),
)
_NO_LOSS = {
    Problem.ANEMOMETER: "It loses no energy: only the wind reading has changed.",
    Problem.IMBALANCE: "It loses no energy that SCADA data can show.",
}
_BY = {
    Problem.STANDSTILL: "Stops",
    Problem.STOPS: "Stops",
    Problem.DERATING: "Derating",
}
FIGURES = (
    *("lost_kwh_week", "lost_money_week", "lost_kwh", "lost_money", "lost_hours"),
    *("inspection_cost", "repair_cost", "replacement_cost", "at_stake"),
)
FIELDS = ("inspect_by", *FIGURES, "currency")


@dataclass(frozen=True)
class Precedent:
    """A farm's ended alerts of one problem."""

    problem: Problem = Problem.HEAT
    ended: int = 0
    failed: int = 0

    @classmethod
    def of(cls, problem: Problem, alerts: Iterable[Alert], today: date) -> "Precedent":
        ended = [a for a in alerts if a.problem is problem and a.closed and a.closed <= today]
        return cls(problem, len(ended), sum(a.resolution is Resolution.FAILED for a in ended))

    @property
    def sentence(self) -> str:
        alerts = counted(self.ended, f"past {self.problem} alert")
        words = f"On this farm, {self.failed} of {alerts} ended in a logged failure."
        return words * bool(self.ended)


@dataclass(frozen=True)
class Waiting:
    alert: Alert
    deadline: Deadline | None
    cost: Cost
    cost_assumed: bool = True
    price: Price = field(default_factory=Price)
    loss: Loss | None = None  # None: this problem has none, or the farm's signals cannot tell
    precedent: Precedent = Precedent()

    @property
    def wearing(self) -> bool:
        return self.alert.problem in WEARING

    @property
    def week_kwh(self) -> float | None:
        known = self.alert.active and self.loss and self.loss.recorded
        return self.loss.week_kwh if known and self.loss else None

    @property
    def week_money(self) -> float:
        return self.price.value(self.week_kwh or 0)

    @property
    def coming_loss(self) -> float:
        """Money a week from now on: the last week's, unless the alarm has ended."""
        return 0 if self.alert.cooling else self.week_money

    @property
    def if_it_fails(self) -> float:
        """What a replacement costs more than a repair in time."""
        return max(self.cost.replacement - self.cost.repair, 0) if self.wearing else 0

    @property
    def at_stake(self) -> float | None:
        """What waiting `WEEKS` weeks costs if the loss goes on, and the part then fails."""
        return WEEKS * self.coming_loss + self.if_it_fails if self.alert.active else None

    @property
    def break_even(self) -> float | None:
        """The chance that an inspection prevents a replacement, above which it pays."""
        return self.cost.inspection / self.if_it_fails if self.if_it_fails else None

    @property
    def fields(self) -> dict[str, object]:
        """`FIELDS`, for the export and the API."""
        cost, loss, week = self.cost, self.loss, self.week_kwh
        costs = (
            cost.inspection,
            *(c if self.wearing else None for c in (cost.repair, cost.replacement)),
        )
        figures = (
            *(week, None if week is None else self.week_money),
            *(
                (loss.total_kwh, self.price.value(loss.total_kwh), loss.hours)
                if loss
                else [None] * 3
            ),
            *(costs if self.alert.active else [None] * 3),
            self.at_stake,
        )
        day = self.deadline and self.deadline.day.isoformat()
        rounded = (None if each is None else round(each, 2) for each in figures)
        return dict(zip(FIELDS, (day, *rounded, self.price.currency), strict=True))

    def energy(self, kwh: float) -> str:
        return f"{kwh / 1000:,.1f} MWh ({self.price.words(self.price.value(kwh))})"

    @property
    def week_words(self) -> str:
        """Empty where nothing was lost."""
        kwh = self.week_kwh or 0
        return f"{self.energy(kwh)} lost in {WEEK_DAYS} days" * (kwh >= LEAST_KWH)

    @property
    def loss_sentence(self) -> str:
        """Empty for a problem that has nothing to do with production."""
        alert, loss = self.alert, self.loss
        if alert.problem not in LOSING:
            return _NO_LOSS.get(alert.problem, "") if alert.active else ""
        if loss is None:
            return "Its lost energy cannot be worked out: see the Production page."
        first, last = day_in_words(loss.period.first), day_in_words(loss.period.last)
        when = f"since {first}" if alert.active else f"from {first} to {last}"
        by, whole = _BY.get(alert.problem, "Underperformance"), self.energy(loss.total_kwh)
        week = f"the {WEEK_DAYS} days to {last}"
        some = loss.total_kwh >= LEAST_KWH
        lately = self.week_kwh if (self.week_kwh or 0) >= LEAST_KWH else None
        if loss.hours is not None:
            told = "hours of production" in alert.evidence.sentence  # as earlier releases wrote it
            lasted = f"lasted {loss.hours:,.1f} hours and " * (not told)
            words = f"Its stops {when} {lasted}lost {whole}"
            if lately is not None and lately < loss.total_kwh - LEAST_KWH:
                return f"{words}, of which {self.energy(lately)} in {week}."
            return f"{words}."
        if lately is not None:
            more = f", and {whole} {when}" * (lately < loss.total_kwh - LEAST_KWH)
            words = f"{by} lost {self.energy(lately)} in {week}{more}."
        elif some:
            none = f", but none in {week}" * (self.week_kwh is not None and not loss.shared_with)
            words = f"{by} lost {whole} {when}{none}."
        else:
            words = (
                ""
                if loss.shared_with
                else f"No energy was measured as lost to {by.lower()} {when}."
            )
        if COLUMNS[alert.problem] == PERFORMANCE and lately is None and not loss.shared_with:
            words += f" A shortfall under {LEAST_SHORTFALL:.0%} is too small to count."
        if alert.active and not loss.recorded:
            return f"{words} The turbine has no data in {week}."
        if loss.shared_with:
            what = "More of the turbine's loss" if words else "The turbine's loss"
            return f"{words} {what} is counted under {loss.shared_with}.".strip()
        return words

    @property
    def cost_sentence(self) -> str:
        if not self.alert.active or self.alert.problem.family is Family.DATA:
            return ""
        cost, money = self.cost, self.price.words
        words = f"An inspection costs {money(cost.inspection)}"
        if self.wearing:
            words += (
                f", a repair in time {money(cost.repair)}, and a replacement after a failure "
                f"{money(cost.replacement)}"
            )
        return words + " (assumed)" * self.cost_assumed + "."

    @property
    def verdict(self) -> str:
        """When an inspection pays."""
        inspection = self.cost.inspection
        if not self.cost_sentence or not inspection:
            return ""
        if WEEKS * self.coming_loss >= inspection:
            days = max(1, round(WEEK_DAYS * inspection / self.coming_loss))
            return f"At this rate it loses the cost of an inspection in {counted(days, 'day')}."
        if (chance := self.break_even) is None:
            return ""
        if chance >= 1:
            return "An inspection costs more than a repair in time would save."
        return (
            "An inspection pays if its chance of preventing the replacement is over "
            f"{100 * chance:.2g}%."
        )

    @property
    def assumptions(self) -> list[str]:
        if not self.deadline:
            return [f"Energy is valued at {self.price}."] * bool(self.loss)
        found = [self.deadline.reason]
        if self.loss:
            found.append(f"Energy is valued at {self.price}. Farm-wide losses are left out.")
        if self.cost_sentence:
            part = in_words(self.alert.component).lower()
            found.append(
                "The costs are round placeholders for a turbine of 2 MW."
                if self.cost_assumed
                else f"The costs are those entered for the {part}."
            )
        if self.at_stake:
            parts = [f"{WEEKS} more weeks of this loss"] * bool(self.coming_loss)
            parts += ["a replacement in place of a repair"] * bool(self.if_it_fails)
            found.append(f"At stake: {', and '.join(parts)}.")
        if self.wearing:
            found.append(f"The chance of a failure is not known. {self.precedent.sentence}".strip())
            found.append("Energy lost during a replacement is not included.")
        return found


Appraise = Callable[[Alert], Waiting]
