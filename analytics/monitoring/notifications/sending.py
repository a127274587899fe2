"""Handing a message to apprise, and letting nothing that it says about an address out."""

import json
import logging
import re
from typing import Any

from analytics.errors import WindwatchError
from analytics.monitoring.notifications import teams
from analytics.monitoring.notifications.failures import NO_ANSWER, SendError, diagnose
from analytics.monitoring.notifications.mail import ENCODING

ANSWER_SECONDS = 30.0  # apprise waits 4, less than a workflow or a busy server often takes
LONGEST_SEND_SECONDS = 300
TEAMS_BYTES = 26_000  # Microsoft's limit is 28 KB, and a workflow adds a line of its own
SLACK_BYTES = 8_000  # Slack cuts an attachment's text here without an error
_EXAMPLES = (
    "mailtos://user:password@example.com, slack://..., workflows://... or, for a webhook, "
    "jsons:// in place of https://"
)


class Sender:
    """Sends to one address. Keep it for several messages, and apprise keeps to the rate limit."""

    def __init__(self, url: str) -> None:
        from apprise import NotifyFormat
        from apprise.plugins.email import NotifyEmail
        from apprise.plugins.slack import NotifySlack
        from apprise.plugins.workflows import NotifyWorkflows

        self._service = service = _service(url)
        self.name = str(service.service_name)
        self._slack = isinstance(service, NotifySlack)
        self._teams = isinstance(service, NotifyWorkflows) and not service.template
        if self._teams:
            service.notify_format, service.gen_payload = NotifyFormat.TEXT, teams.card
        if not re.search("[?&]rto=", url):
            service.socket_read_timeout = ANSWER_SECONDS
        if isinstance(service, NotifyEmail) and not re.search("[?&]cto=", url):
            service.socket_connect_timeout = service.socket_read_timeout  # mail has only this one

    def fits(self, title: str, body: str) -> bool:
        """Whether the service takes this whole, measured as it is sent: with its escapes."""
        from apprise import NotifyFormat
        from apprise.conversion import convert_between

        service = self._service
        if self._teams:
            return len(json.dumps(teams.card(body, title))) <= TEAMS_BYTES
        if service.title_maxlen <= 0 or service.overflow_amalgamate_title:
            body = f"<b>{title}</b><br />\r\n{body}"  # the longest way that apprise joins them
        if len(title) > service.title_maxlen > 0:
            return False
        if body.count("\n") >= service.body_max_line_count > 0:
            return False
        form = service.resolve_format(NotifyFormat.TEXT)
        sent = service.dialect_convert(convert_between(NotifyFormat.TEXT, form, body), form)
        if self._slack and len(sent.encode()) > SLACK_BYTES:
            return False
        return not len(sent) > service.body_maxlen > 0

    def send(self, title: str, body: str) -> None:
        """As plain text. Raises `SendError`, in words that hold no part of the address."""
        import apprise

        result = apprise.Apprise(self._service).notify(
            body, title, body_format=apprise.NotifyFormat.TEXT, log_level=logging.DEBUG
        )
        if result:
            return
        if result.status.name == "TIMEOUT":
            raise SendError(self.name, *NO_ANSWER)
        log = [entry.message for entry in result.logs()]
        raise SendError(self.name, *diagnose(log, self._service.socket_read_timeout))


def _service(url: str) -> Any:
    import apprise  # it loads over a hundred plugins

    log = logging.getLogger("apprise")
    log.propagate = False  # it quotes addresses and tokens
    log.setLevel(logging.DEBUG)  # only this level tells a time-out from a refused connection
    asset = apprise.AppriseAsset(app_id="Windwatch", service_timeout=LONGEST_SEND_SECONDS)
    try:
        service = apprise.Apprise.instantiate(url, asset)
    except Exception:
        service = None
    if service is None and url.lower().startswith("mailto"):
        raise WindwatchError(
            "That is no address for mail. Write it as "
            f"mailtos://user:password@example.com?to=team@example.com. {ENCODING}"
        )
    if service is None:
        raise WindwatchError(f"That is no address that apprise knows. Write it as {_EXAMPLES}.")
    return service
