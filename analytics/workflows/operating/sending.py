"""Handing a message to apprise, and letting nothing that it says about an address out."""

import logging
import re
from typing import Any

from analytics.errors import WindwatchError

_EXAMPLES = (
    "mailtos://user:password@example.com, slack://..., workflows://... or, for a webhook, "
    "jsons:// in place of https://"
)


def service_of(url: str) -> str:
    """The name of the service that an address leads to."""
    return str(_service(url).service_name)


def send(url: str, title: str, body: str) -> None:
    """As plain text. Raises with the reason, in words that hold no part of the address."""
    import apprise

    service = _service(url)
    result = apprise.Apprise(service).notify(body, title, body_format=apprise.NotifyFormat.TEXT)
    if result:
        return
    said = " ".join(entry.message for entry in result.logs())
    if status := re.search(r"error=([1-5]\d\d)\b", said):
        reason = f"it answered with HTTP status {status[1]}"
    elif "connection error" in said.lower():
        reason = "it could not be reached, or refused the sign-in"
    else:
        reason = "it did not take the message"
    raise WindwatchError(
        f"Sending by {service.service_name} failed: {reason}. Check the address and the network."
    )


def _service(url: str) -> Any:
    import apprise  # it loads over a hundred plugins

    logging.getLogger("apprise").propagate = False  # its warnings quote addresses and tokens
    try:
        service = apprise.Apprise.instantiate(url, apprise.AppriseAsset(app_id="Windwatch"))
    except Exception:
        service = None
    if service is None:
        raise WindwatchError(f"That is no address that apprise knows. Write it as {_EXAMPLES}.")
    return service
