"""The first page of a farm's report: all that its owner needs to read."""

from collections.abc import Sequence

from analytics.alerts.groups import Group, grouped
from analytics.farm import in_words
from analytics.production import totals
from analytics.production.reference import blind_spot
from analytics.reports.jobs.reporting import Energy, Review
from analytics.store.farms import LOCAL
from analytics.words import counted, day_in_words, listed
from dashboard.components.alerts import size_words
from dashboard.pages.production import words
from dashboard.reports import Section
from dashboard.words import degrees, energy_words, percent

MOST_ROWS = 5  # of each table. The later pages have them all


def first_page(seen: Review) -> list[Section]:
    energy = seen.energy
    sections = [
        Section("", [energy]) if isinstance(energy, str) else _production(seen, energy),
        _commentary(seen),
        *([] if isinstance(energy, str) else [largest_losses(energy, MOST_ROWS)]),
        _open_alerts(seen),
        _failures(seen),
        _watch_list(seen),
    ]
    return [each for each in sections if each]


def largest_losses(energy: Energy, most: int, title: str = "Largest losses") -> Section:
    rows = [words.loss_cells(loss, energy.price) for loss in energy.losses[:most]]
    if not rows:
        return Section(title, ["No loss was found."])
    rest = sum(loss.kwh for loss in energy.losses[most:])
    note = f"All other losses: {energy_words(rest)}." if rest else ""
    return Section(title, table=[words.LOSS_HEAD, *rows], numeric=words.LOSS_NUMBERS, note=note)


def _production(seen: Review, energy: Energy) -> Section:
    sums = totals.of_farm(energy.turbines)
    hours = seen.hours * len(energy.turbines)
    lost = sums[list(totals.LOSSES)].sort_values(ascending=False)
    kinds = [f"{totals.LOSSES[k].lower()} {energy_words(v)}" for k, v in lost.items() if v >= 50]
    said = [f"Lost energy: {', '.join(kinds)}."] if kinds else []
    if kinds and len(energy.turbines) > 1:
        name = energy.turbines["lost_kwh"].idxmax()
        worst = energy.turbines.loc[name]
        said.append(
            f"{name} lost the most, {energy_words(worst['lost_kwh'])}, at a time-based "
            f"availability of {percent(worst['time_availability'], 1)}."
        )
    return Section(
        "",
        [" ".join(said), blind_spot(seen.results.farm)],
        tiles=words.key_figures(sums, energy.price, hours),
    )


def _commentary(seen: Review) -> Section | None:
    if not (saved := seen.commentary):
        return None
    by = f" by {saved.author}" * (saved.author != LOCAL.actor)
    return Section("Commentary", [saved.text], note=f"Written{by} on {day_in_words(saved.day)}.")


def _open_alerts(seen: Review) -> Section:
    account = seen.account
    opened = sum(alert.opened >= seen.period.first for alert in (*account.open, *account.ended))
    said = (
        f"{counted(len(account.open), 'alert')} open on {day_in_words(account.day)}; "
        f"{opened} opened and {len(account.ended)} ended in this {seen.span}."
    )
    unseen = seen.gaps["turbine"][seen.gaps["days_not_judged"] == seen.period.length]
    if len(unseen):
        said += f" Not evaluated at all, so not known to be healthy: {listed(unseen)}."
    rows = [_group_row(group) for group in grouped(account.open)]
    return _short("Open alerts", said, ("Severity", "Where", "Deviation", "Since"), rows)


def _group_row(group: Group) -> tuple[str, str, str, str]:
    """Describe a group by its most severe alert, which need not be its cause."""
    worst = max(group.alerts, key=lambda alert: alert.severity)  # of equals, the cause
    where = worst.place
    if worst is not group.cause:
        where += f" (and {len(group.related)} more; likeliest cause: {group.cause.place})"
    elif group.related:
        where += f" (and {len(group.related)} more)"
    size = " ".join(size_words(worst)).strip()
    return worst.severity.name.title(), where, size, day_in_words(worst.opened)


def _failures(seen: Review) -> Section:
    day_of = seen.results.farm.day_of
    rows = [
        (day_in_words(day_of(each)), each.turbine, in_words(each.component or "whole turbine"))
        for each in seen.failures
    ]
    said = "" if rows else f"None was logged in this {seen.span}."
    return _short("Failures", said, ("Day", "Turbine", "Component"), rows, half=True)


def _watch_list(seen: Review) -> Section:
    farm = seen.results.farm
    rows = [
        (
            e.turbine,
            farm.signal(e.signal).title + " (spread)" * (e.kind == "spread"),
            degrees(e.size, sign=True),
        )
        for e in seen.watch_list
        if not e.accepted
    ]
    said = "" if rows else "No part that needs watching runs hotter than its peers."
    return _short("Watch list", said, ("Turbine", "Sensor", "Above its peers"), rows, half=True)


def _short(
    title: str, said: str, head: Sequence[str], rows: Sequence[Sequence[str]], half: bool = False
) -> Section:
    more = f"{len(rows) - MOST_ROWS} more: see the later pages." * (len(rows) > MOST_ROWS)
    table = [head, *rows[:MOST_ROWS]] if rows else []
    return Section(title, [said], table=table, note=more, half=half)
