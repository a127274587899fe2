"""Why a message was not sent, read from apprise's log and told without any part of the address."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from analytics.errors import WindwatchError

ENCODING = "In the password, write % as %25, @ as %40, / as %2F, ? as %3F and # as %23."


class Cause(Enum):
    DOWN = auto()  # any other message would fail too
    REFUSED = auto()  # another message may pass
    TOO_LONG = auto()
    NO_ANSWER = auto()  # it may have arrived
    SOME_RECIPIENTS = auto()  # it reached some, and the others are refused for good


class SendError(WindwatchError):
    def __init__(self, service: str, cause: Cause, reason: str) -> None:
        super().__init__(f"Sending by {service} failed: {reason}")
        self.cause = cause


NO_ANSWER = Cause.NO_ANSWER, "it did not answer in time. Check whether the message arrived."
_CHECK = "Check the address and the network."
_DOWN_STATUSES = {401, 404, 405, 407, 408, 410, 429, 502, 503}


def diagnose(log: Sequence[str], read_timeout: float) -> tuple[Cause, str]:
    """Find the cause, and word its reason and remedy."""
    errors = " ".join(line for line in log if line.startswith("Socket Exception"))
    said = " ".join(line for line in log if re.match("Failed|(A )?Connection error", line, re.I))
    if any(line.startswith("Sending email to") for line in log):
        return _mail_refusal(log, errors)
    if status := re.search(r"error=([1-5]\d\d)\b", said):
        return _http_refusal(int(status[1]))
    # A TLS handshake that hangs is a "read timeout" too, but names the time allowed to connect.
    if f"read timeout={read_timeout})" in errors:
        return NO_ANSWER
    if re.search(r"Exception: \(53[045],", errors):
        return Cause.DOWN, f"it refused the sign-in. Check the user name and password. {ENCODING}"
    if "Connection aborted" in errors:
        return Cause.REFUSED, f"it closed the connection without an answer. {_CHECK}"
    if errors or "connection error" in said.lower():
        return Cause.DOWN, f"it could not be reached. {_CHECK}"
    return Cause.REFUSED, f"it did not take the message. {_CHECK}"


def _http_refusal(status: int) -> tuple[Cause, str]:
    answer = f"it answered with HTTP status {status}"
    if status == 504:  # a proxy passed the message on, and stopped waiting
        return NO_ANSWER
    if status in (413, 414):
        return Cause.TOO_LONG, f"{answer}, too long. Raise the receiver's size limit."
    refusal = f"{answer}. Check the address, and the receiver's log."
    if status == 400:  # many services give no other status for a text that is too long
        return Cause.TOO_LONG, refusal
    if status in _DOWN_STATUSES or 300 <= status < 400:
        return Cause.DOWN, f"{answer}. {_CHECK}"
    return Cause.REFUSED, refusal


def _mail_refusal(log: Sequence[str], errors: str) -> tuple[Cause, str]:
    """Find why a mail server that took the sign-in did not take the mail."""
    copies = [line for line in log if line.startswith("SMTP recipient")]
    codes = re.findall(r"(?:\(|refused: )([45]\d\d)\b", " ".join([errors, *copies]))
    if "timed out" in errors and not codes:
        return NO_ANSWER
    answer = f"SMTP status {codes[0]}" if codes else "no status"
    some_arrived = copies or any(line.startswith("Sent Email to") for line in log)
    if some_arrived and codes and all(code.startswith("5") for code in codes):
        return Cause.SOME_RECIPIENTS, f"some recipients were refused with {answer}. Check them."
    if "Exception: (552," in errors:
        return Cause.TOO_LONG, f"it answered with {answer}. Check its size limit and the mailbox."
    return Cause.REFUSED, f"it refused the mail with {answer}. Check the sender and recipients."
