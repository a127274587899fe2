"""Each farm's drop folder, and what became of its files.

A folder is chosen on the server's command line only: the monitor reads and moves files there.
"""

from datetime import UTC, datetime, timedelta
from typing import Any

import pandas as pd
from dash import html

from analytics.importing import DropFolder, Dropped, FileStatus, read_dropped, read_folder
from analytics.store import FarmStore
from analytics.words import counted
from dashboard.components.blocks import Tone, badge, card, notice, wordy_table
from dashboard.view import View
from dashboard.words import time_words

MOST_BAD, MOST_GOOD = 50, 5
LATELY = timedelta(days=7)
_TONES: dict[FileStatus, Tone] = {FileStatus.IMPORTED: "good", FileStatus.WAITING: "warning"}


def draw(view: View) -> list[Any]:
    cards = []
    for store in map(view.workspace.farm, view.workspace.farm_names()):
        if folder := read_folder(store):
            cards.append(_folder_card(store, folder))
    how = [
        "To have a farm watched, run ",
        html.Code("windwatch drop-folder FARM FOLDER"),
        " on the server, let the SCADA system export into that folder, and schedule ",
        html.Code("windwatch monitor"),
        ".",
    ]
    return [*cards, notice(how)]


def _folder_card(store: FarmStore, folder: DropFolder) -> Any:
    files = read_dropped(store)
    bad = [each for each in files if each.fate is not FileStatus.IMPORTED][:MOST_BAD]
    good = [each for each in files if each.fate is FileStatus.IMPORTED][:MOST_GOOD]
    checked = f"Last checked {_when(folder.checked)} UTC" if folder.checked else "Never checked"
    head = ["Seen (UTC)", "File", "Status", "Details"]
    return card(
        store.name,
        notice(folder.problem, "danger") if folder.problem else None,
        wordy_table(head, map(_row, bad + good)) if files else html.P("No file has come yet."),
        hint=f"{folder.path}. {checked}. Overdue after {folder.overdue_hours:g} hours.",
    )


def drop_trouble(store: FarmStore) -> str:
    """Say in a few words what is wrong with the farm's drop folder. Empty if nothing is."""
    if not (folder := read_folder(store)):
        return ""
    if folder.problem:
        return "The last check of its drop folder failed."
    since = datetime.now(UTC) - LATELY
    files = read_dropped(store)
    bad = sum(
        each.fate in (FileStatus.SET_ASIDE, FileStatus.REFUSED) and each.time > since
        for each in files
    )
    return f"{counted(bad, 'file')} could not be read this week." if bad else ""


def _row(file: Dropped) -> list[Any]:
    name = html.Span(file.name, className="written")
    fate = badge(file.fate.capitalize(), _TONES.get(file.fate, "danger"))
    return [html.Span(_when(file.time), className="nowrap"), name, fate, file.detail]


def _when(time: datetime) -> str:
    return time_words(pd.Timestamp(time), "UTC")
