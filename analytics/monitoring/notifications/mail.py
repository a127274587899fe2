"""Mail addresses whose user name or password holds characters that have a meaning in a URL."""

import re
from urllib.parse import quote

from analytics.errors import WindwatchError

ENCODING = "In the password, write % as %25, @ as %40, / as %2F, ? as %3F and # as %23."
_SERVER = (
    r"(?P<host>[\w.-]+|\[[\da-f:]+\])(:\d+)?"
    r"(?P<recipients>(/(?=[^/?]*(@|%40))[^/?]*)*)/?(?P<query>\?[\w+%-]+=.*)?"
)
_WITHOUT_PASSWORD = re.compile(rf"([^:@/?]*@)?{_SERVER}", re.IGNORECASE)
_WITH_PASSWORD = re.compile(rf"(?P<user>[^:/?]+):(?P<password>.*?)@{_SERVER}", re.IGNORECASE)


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
    """In `user:p@ss/word@example.com`, `ss` reads as a server and the rest as a recipient."""
    likely_server = re.search(r"[.:]|^localhost$", parts["host"])
    other_recipients = re.search(r"[?&]to=", parts["query"] or "")
    return "@" in parts["recipients"] and bool(other_recipients or not likely_server)
