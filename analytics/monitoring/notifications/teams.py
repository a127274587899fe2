"""The Adaptive Card that a Teams workflow gets.

apprise's own card is Markdown, whose escapes break links and differ between Teams' apps. A
`TextRun` is never read as Markdown, so it needs none.
"""

from typing import Any

from analytics.monitoring.notifications.messages import is_alert_link


def card(body: str, title: str = "", **_: Any) -> dict[str, Any]:
    """Called by apprise in place of its `gen_payload`."""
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
