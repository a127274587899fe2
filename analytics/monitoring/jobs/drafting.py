"""Writing a channel's messages from the alerts as they are, and again if they are sent late."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime

from analytics.alerts.records import alerts
from analytics.farm.calendar import UTC_DAYS
from analytics.monitoring.notifications.messages import (
    News,
    alerts_told,
    digest_message,
    news_message,
)
from analytics.monitoring.records import channels
from analytics.monitoring.records.channels import Channel, Draft, Message, NewsSpan
from analytics.planning.jobs.waiting import Appraiser
from analytics.store import Workspace


def drafts(
    workspace: Workspace,
    channel: Channel,
    span: NewsSpan,
    now: datetime,
    farm_id: str | None,
    left_out: Collection[int] = (),
) -> Iterator[Draft]:
    """Write at most one message for a farm, however much is new: there is never a flood.

    `farm_id` is None for every farm. `left_out` are alerts whose news has been told.
    """
    simulated = workspace.simulated_farms()
    stores = [store for store in workspace.stores() if farm_id in (None, store.id)]
    names = {each.name: each.name + " (simulated)" * (each.name in simulated) for each in stores}
    wanted = [
        alert
        for store in stores
        for alert in alerts.read_alerts(store)
        if alert.peak >= channel.least and not alert.snoozed(UTC_DAYS.day(now))
    ]
    wanted.sort(key=lambda alert: alert.rank)
    latest = {}
    for entry in alerts.read_news(workspace.database, *span):
        if entry.action != "worse" or entry.alert not in latest:  # new and worse is new
            latest[entry.alert] = entry
    news: list[News] = [
        (alert, line)
        for alert in wanted
        if (line := latest.get(alert.id))
        and alert.id not in left_out
        and alert.active != (line.action == "resolved")  # else it is overtaken
    ]
    standing, appraise = [alert for alert in wanted if alert.active], Appraiser(workspace)
    if channel.digest_hour is not None:
        yield Draft(farm_id, *digest_message(news, standing, names, appraise), span)
        return
    by_farm = defaultdict(list)
    for alert, entry in news:
        if entry.action != "resolved":
            by_farm[alert.farm].append((alert, entry))
    ids = {store.name: store.id for store in stores}
    for farm, own in sorted(by_farm.items()):
        yield Draft(ids[farm], *news_message(names[farm], own, standing, appraise), span)


def rewrite_delayed(
    workspace: Workspace, channel: Channel, delayed: Collection[int], now: datetime
) -> None:
    """Write the channel's `delayed` messages again, or drop those with nothing left to say."""
    database = workspace.database
    wholes: dict[tuple[str | None, datetime, int], list[Message]] = defaultdict(list)
    for part in channels.pending_messages(database):
        if part.channel == channel.id and part.id in delayed and part.news:
            wholes[part.farm_id, part.written, part.news.until].append(part)
    for (farm_id, _, _), unsent in wholes.items():
        span = min(part.news for part in unsent if part.news)
        whole = rest = next(drafts(workspace, channel, span, now, farm_id), None)
        wording = whole.wording if whole else None
        if whole and all(part.wording == wording for part in unsent):
            continue
        if told := alerts_told("\n".join(channels.finished_parts(database, unsent[0]))):
            rest = next(drafts(workspace, channel, span, now, farm_id, told), None)
        channels.rewrite(database, unsent, rest, wording)
