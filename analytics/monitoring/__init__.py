"""Running farms from day to day: new files, scores, alerts and notifications."""

from analytics.monitoring.jobs.demo import make_demo
from analytics.monitoring.jobs.nightly import MonitorReport, monitor
from analytics.monitoring.jobs.notifying import (
    Round,
    add_channel,
    notify,
    remove_channel,
    send_test,
)
from analytics.monitoring.jobs.preparing import prepare_pages
from analytics.monitoring.jobs.renaming import only_logged, rename_turbine
from analytics.monitoring.jobs.restoring import restore_farm
from analytics.monitoring.records import (
    Channel,
    Delivery,
    Message,
    latest_messages,
    read_channels,
    unsent_messages,
)

__all__ = [
    "Channel",
    "Delivery",
    "Message",
    "MonitorReport",
    "Round",
    "add_channel",
    "latest_messages",
    "make_demo",
    "monitor",
    "notify",
    "only_logged",
    "prepare_pages",
    "read_channels",
    "remove_channel",
    "rename_turbine",
    "restore_farm",
    "send_test",
    "unsent_messages",
]
