"""Status logs, which controllers write."""

import re

import pandas as pd

from analytics.ingest.files.table import Table
from analytics.ingest.logs.reading import Log
from analytics.ingest.tables.layouts import Layout
from analytics.ingest.tables.reading import (
    Setting,
)
from analytics.ingest.words import key, tokens

_STOPS = re.compile(
    r"\b(stop|paus|shutdown|emergency|trip|maintenance|service\b|outage|offline|down\b|arret"
    r"|stillstand|wartung|parad|mantenim|gestoppt|not ?(stop|aus|halt)|abschalt|standstill"
    r"|not (running|operating|in service)|unavailable)|停机"
)
# As a turbine's state these mean a stop. In a message, they may be about one sensor.
_FAULTS = re.compile(r"\b(fault|error|panne|defaut|storung|fehler|averia)|故障")
_HARMLESS = re.compile(
    r"\b(no|kein\w*|ok|reset|cleared|warning|info\w*|production)\b"
    r"|\bnot\b(?! (running|operating|in service|aus|halt|stopp)\b)"
    r"|(?<!not )\b(running|run|[ie]n service|normal|auto)\b(?! (stop|shutdown))"
    r"|\b(yaw|fan|vent|pump|heat|cool|lubric|greas|untwist)\w*( \w+)? stop"
    r"|\bstop\w* (yaw|fan|vent|pump|heat|cool|lubric|greas|untwist)|battery|lamp|light"
)
# Statuses that say only that something happened, and files that list nothing but stops.
_UNSPECIFIC = (
    r"(?i)[\d.]*|alarm[ae]?|event|status|state|system|critical|high|medium|low|on|active|raised"
)
_STOP_LIST = re.compile("downtime|stops|stoppage|outages|stillstand|arrets|paradas|停机")


def read_statuses(table: Table, layout: Layout, setting: Setting) -> pd.DataFrame:
    """`turbine`, `start`, `end`, `message` and `stops`."""
    log = Log(table, layout, setting)
    rows = log.entries.assign(turbine=log.turbines())
    status, message = log.text("status"), log.text("message", "comment", "status", "code")
    if layout.end is None and log.has("duration"):
        rows["end"] = rows.start + log.durations()
    by_file_name = _STOP_LIST.search(key(table.source.path.stem + table.sheet))
    only_stops = bool(by_file_name) and not log.has("status")
    stops = _mean_stops(status, _STOPS, _FAULTS).where(
        ~status.str.fullmatch(_UNSPECIFIC), _mean_stops(message, _STOPS) | only_stops
    )
    if not stops.any() and not setting.preview:
        setting.notices.name("Status logs that name no stop, and so mask nothing", table.name)
    rows = rows.assign(message=message, stops=stops).explode("turbine", ignore_index=True)
    if layout.end is None and not log.has("duration") and log.has("status"):
        # A state lasts until the next.
        rows["end"] = rows.sort_values("start", kind="stable").groupby("turbine").start.shift(-1)
    return rows[["turbine", "start", "end", "message", "stops"]]


def _mean_stops(texts: pd.Series, *patterns: re.Pattern[str]) -> pd.Series:
    words = {text: " ".join(tokens(text)).lower() for text in texts.unique()}
    return texts.isin(
        text
        for text, plain in words.items()
        if any(pattern.search(plain) for pattern in patterns) and not _HARMLESS.search(plain)
    )
