"""Handing a message to apprise, and letting nothing that it says about an address out."""

import json
import logging
import re
from typing import Any
from urllib.parse import quote

from analytics.errors import WindwatchError
from analytics.monitoring.messages import is_alert_link
from analytics.monitoring.send_errors import ENCODING, NO_ANSWER, SendError, diagnose

ANSWER_SECONDS = 30.0  # apprise waits 4, less than a workflow or a busy server often takes
LONGEST_SEND_SECONDS = 300
TEAMS_BYTES = 26_000  # Microsoft's limit is 28 KB, and a workflow adds a line of its own
SLACK_BYTES = 8_000  # Slack cuts an attachment's text here without an error
_EXAMPLES = (
    "mailtos://user:password@example.com, slack://..., workflows://... or, for a webhook, "
    "jsons:// in place of https://"
)
_SERVER = (
    r"(?P<host>[\w.-]+|\[[\da-f:]+\])(:\d+)?"
    r"(?P<recipients>(/(?=[^/?]*(@|%40))[^/?]*)*)/?(?P<query>\?[\w+%-]+=.*)?"
)
_WITHOUT_PASSWORD = re.compile(rf"([^:@/?]*@)?{_SERVER}", re.IGNORECASE)
_WITH_PASSWORD = re.compile(rf"(?P<user>[^:/?]+):(?P<password>.*?)@{_SERVER}", re.IGNORECASE)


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
            service.notify_format, service.gen_payload = NotifyFormat.TEXT, teams_card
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
            return len(json.dumps(teams_card(body, title))) <= TEAMS_BYTES
        if service.title_maxlen <= 0 or service.overflow_amalgamate_title:
            body = f"<b>{title}</b><br />\r\n{body}"  # the longest way that apprise joins them
        if _exceeds(len(title), service.title_maxlen):
            return False
        if _exceeds(body.count("\n") + 1, service.body_max_line_count):
            return False
        form = service.resolve_format(NotifyFormat.TEXT)
        sent = service.dialect_convert(convert_between(NotifyFormat.TEXT, form, body), form)
        if self._slack and len(sent.encode()) > SLACK_BYTES:
            return False
        return not _exceeds(len(sent), service.body_maxlen)

    def send(self, title: str, body: str) -> None:
        """Send plain text. Raises `SendError`, in words that hold no part of the address."""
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


def _exceeds(size: int, limit: int) -> bool:
    """Compare with one of apprise's limits, where 0 means that there is none."""
    return limit > 0 and size > limit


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


def teams_card(body: str, title: str = "", **_: Any) -> dict[str, Any]:
    """Make the Adaptive Card for a Teams workflow. apprise calls this as its `gen_payload`.

    apprise's own card is Markdown, whose escapes break links and differ between Teams' apps. A
    `TextRun` is never read as Markdown, so it needs none.
    """
    blocks = [_block(title, "None", weight="Bolder", size="Medium")]
    for paragraph in body.split("\n\n"):
        for number, line in enumerate(filter(None, paragraph.split("\n"))):
            link = {"color": "Accent", "selectAction": {"type": "Action.OpenUrl", "url": line}}
            style = link if is_alert_link(line) else {}
            blocks.append(_block(line, "None" if number else "Medium", **style))
    content = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.4",
        "body": blocks,
        "msteams": {"width": "full"},
    }
    kind = "application/vnd.microsoft.card.adaptive"
    return {
        "type": "message",
        "attachments": [{"contentType": kind, "contentUrl": None, "content": content}],
    }


def _block(text: str, spacing: str, **style: Any) -> dict[str, Any]:
    run = {"type": "TextRun", "text": text, **style}
    return {"type": "RichTextBlock", "spacing": spacing, "inlines": [run]}


def encode_sign_in(url: str) -> str:
    """Percent-encode a mail address's user name and password. What is encoded stays as it is.

    apprise ends a password at its first `@`, `:`, `/`, `?` or `#`. Here it ends at the first `@`
    that a server follows.
    """
    scheme, _, rest = url.partition("://")
    if scheme.lower() not in ("mailto", "mailtos"):
        return url
    parts = _WITHOUT_PASSWORD.fullmatch(rest) or _WITH_PASSWORD.fullmatch(rest)
    if not parts:
        return url
    if ":" in rest[: parts.start("recipients")] and _may_be_password(parts):
        raise WindwatchError(
            f"It is unclear where the password ends. {ENCODING} Give the recipients as "
            "?to=team@example.com."
        )
    if parts.re is _WITHOUT_PASSWORD:
        return url
    user, password = parts["user"], parts["password"]
    if not (user + password).isascii():
        raise WindwatchError(
            "The mail sign-in takes no accented or non-Latin letters. Use a user name and a "
            "password without them."
        )
    server = rest[parts.start("host") :]
    return f"{scheme}://{quote(user, safe='%')}:{quote(password, safe='%')}@{server}"


def _may_be_password(parts: re.Match[str]) -> bool:
    """Say whether the server and recipients may really be the rest of the password.

    In `user:p@ss/word@example.com`, `ss` reads as a server and the rest as a recipient.
    """
    likely_server = re.search(r"[.:]|^localhost$", parts["host"])
    other_recipients = re.search(r"[?&]to=", parts["query"] or "")
    return "@" in parts["recipients"] and bool(other_recipients or not likely_server)
