"""Choosing the week or month of the owner's report, and writing its commentary."""

from dataclasses import replace
from typing import Any

from dash import html

from analytics.farm import Period
from analytics.production import (
    LONGEST_COMMENTARY,
    Commentary,
    checked_commentary,
    commentary_topic,
    read_commentaries,
    save_commentary,
)
from analytics.reports import SPANS, endings, report_period, review, span_of
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, muted, table, tabs
from dashboard.components.drafts import FormValues
from dashboard.components.forms import Form, row
from dashboard.components.pickers import menu, pickers
from dashboard.downloads import on_download
from dashboard.pages.production.report import farm_report, file_name
from dashboard.view import View
from dashboard.words import UNCHANGED, period_words

FORM = Form("commentary")
CHOSEN = "period"  # in place of a span: the period of the top bar


def draw(view: View) -> list[Any]:
    known, span = view.farm.span, view.query.get("span", "month")
    if span == CHOSEN:
        period, choice = view.period, None
    else:
        period = report_period(known, span, view.query.get("ending") or view.past_day)
        choice = _period_menu(view, span, period)
    titles = {name: name.title() for name in SPANS} | {CHOSEN: "The chosen period"}
    spans = tabs(
        (title, view.url(span=name, ending=None), name == span) for name, title in titles.items()
    )
    _farm_picker, *model_picker = pickers(view, ["model"])
    return [
        card(
            f"Report for {period_words(period)}",
            spans,
            row(choice, *model_picker, FORM.download("Download the report", _file(view, period))),
            _commentary(view, period),
            hint="One file, for the whole farm, that opens without a network and prints on A4. "
            "Its first page has production, availability, the largest losses, failures, open "
            "alerts, the watch list and the commentary above.",
        ),
        _saved(view),
    ]


def _period_menu(view: View, span: str, chosen: Period) -> Any:
    """A menu of the farm's weeks or months, the latest first."""
    known, options = view.farm.span, []
    for day in sorted({chosen.last, view.today, *endings(known, span)}, reverse=True):
        words = period_words(report_period(known, span, day))
        options.append((words, view.url(ending=day), day == chosen.last))
    return menu(span.title(), period_words(chosen), options)


def _file(view: View, period: Period) -> str:
    return view.file("report.html", starting=period.first, ending=period.last)


def _commentary(view: View, period: Period) -> Any:
    saved = read_commentaries(view.store).get(period)
    label = f"Commentary (up to {LONGEST_COMMENTARY:,} characters)"
    return FORM(
        FORM.hidden("first", str(period.first)),
        FORM.hidden("last", str(period.last)),
        FORM.notes("text", label, saved.text if saved else ""),
        row(
            FORM.button("save", "Save commentary"),
            muted(f"Saved by {saved.author} on {day_in_words(saved.day)}.") if saved else None,
        ),
        version=view.store.version(commentary_topic(period)),
    )


def _saved(view: View) -> Any:
    def page(period: Period) -> str:
        if (span := span_of(period)) in SPANS:
            return view.url(span=span, ending=period.last)
        return view.url(span=CHOSEN, ending=None, period=f"{period.first}..{period.last}")

    rows = [
        [html.A(period_words(period), href=page(period), className="nowrap"), c.text, c.author]
        for period, c in read_commentaries(view.store).items()
    ]
    return card("Saved commentaries", table(["Report", "Commentary", "By"], rows)) if rows else None


def _file_of_screen(view: View, values: FormValues, author: str) -> tuple[str, str]:
    """The report's name and text, with the commentary that the form holds, saved or not."""
    text = checked_commentary(str(values["text"] or ""))
    farm, first, last = view.store.name, values["first"], values["last"]
    seen = review(view.workspace, farm, ending=last, model=view.model, starting=first)
    if not text:
        seen = replace(seen, commentary=None)
    elif seen.commentary is None or text != seen.commentary.text:
        seen = replace(seen, commentary=Commentary(text, author, view.farm.calendar.today()))
    return f"{file_name(seen)}.html", farm_report(seen)


def register(on: Callbacks) -> None:
    on_download(on, FORM, lambda view, values: _file_of_screen(view, values, on.actor()))

    @on.form(FORM.name)
    def save(view: View, sent: Submitted) -> Done:
        first, last, text = map(sent.text, ("first", "last", "text"))
        if not save_commentary(view.workspace, view.store.name, first, last, text, sent.edit):
            return Done(UNCHANGED)
        return Done("The commentary is saved." if text else "The commentary is removed.")
