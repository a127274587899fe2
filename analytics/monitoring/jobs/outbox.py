"""Sending one channel's waiting messages: in which order, how often, and when to stop."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from analytics.errors import WindwatchError
from analytics.monitoring.notifications.failures import Cause, SendError
from analytics.monitoring.notifications.sending import Sender
from analytics.monitoring.notifications.splitting import shorten, split
from analytics.monitoring.records import channels
from analytics.monitoring.records.channels import Delivery, Message
from analytics.store.database import Database

EAGER_ATTEMPTS = 3  # one on every run; after them, one an hour
RETRY_EVERY = timedelta(hours=1)
GIVE_UP_AFTER = timedelta(days=7)


@dataclass
class Outcome:
    sent: int = 0
    error: str = ""  # the first


def is_due(database: Database, channel: int, now: datetime, eager: bool) -> bool:
    """Say whether it is time to try one of the channel's messages."""
    own = (each for each in channels.pending_messages(database) if each.channel == channel)
    return any(eager or _due(message, now) for message in own)


def deliver(database: Database, channel: int, now: datetime, eager: bool) -> Outcome:
    """Try all that wait, oldest first, so that a new message does not overtake the rest."""
    done = Outcome()
    queue = [
        message
        for message in channels.pending_messages(database)
        if message.channel == channel
        and (eager or message.state is Delivery.PENDING or _due(message, now))
    ]
    if not queue:
        return done
    try:
        sender = Sender(channels.secret_url(database, channel))
    except WindwatchError as error:  # a newer apprise may drop a service
        for message in queue:
            channels.record_attempt(database, message.id, _retried(message, now), str(error), now)
        return Outcome(error=str(error))
    queue = [
        part
        for each in queue
        for part in channels.replace(database, each, split(each.title, each.body, sender.fits))
    ]
    probed = False
    while queue:
        message = queue.pop(0)
        try:
            sender.send(message.title, message.body)
        except SendError as error:
            parts = shorten(message.title, message.body) if error.cause is Cause.TOO_LONG else []
            if len(parts) > 1:
                queue[:0] = channels.replace(database, message, parts)
                continue
            done.error = done.error or str(error)
            state = _state_after(error.cause, message, now)
            channels.record_attempt(database, message.id, state, str(error), now)
            if error.cause in (Cause.DOWN, Cause.NO_ANSWER):
                if probed or message.attempts < EAGER_ATTEMPTS:
                    break  # each further message would cost a time-out
                probed = True  # the fault may be this message's after all: try the least tried
                queue.sort(key=lambda each: each.attempts)
        else:
            done.sent += 1
            channels.record_attempt(database, message.id, Delivery.SENT, "", now)
    return done


def _due(message: Message, now: datetime) -> bool:
    if message.state is Delivery.PENDING and message.attempts < EAGER_ATTEMPTS:
        return True
    return now - (message.tried or now) >= RETRY_EVERY


def _state_after(cause: Cause, message: Message, now: datetime) -> Delivery:
    """What may have arrived is repeated once: a lost alert is worse than a second copy."""
    if cause is Cause.SOME_RECIPIENTS:
        return Delivery.GIVEN_UP
    if cause is Cause.NO_ANSWER:
        return Delivery.UNCONFIRMED if message.state is Delivery.PENDING else Delivery.GIVEN_UP
    return _retried(message, now)


def _retried(message: Message, now: datetime) -> Delivery:
    return Delivery.GIVEN_UP if now - message.written > GIVE_UP_AFTER else message.state
