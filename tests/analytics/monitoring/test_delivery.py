"""Messages against stand-ins that refuse, hang and limit sizes as the real services do."""

import json
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest
import requests
from apprise import URLBase
from apprise.plugins.slack import NotifySlack
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.errors import WindwatchError
from analytics.monitoring import records
from analytics.monitoring.jobs.notifying import add_channel, notify, send_test
from analytics.monitoring.messages import split
from analytics.monitoring.records import Delivery, Draft
from tests.receivers import SECRET, mail_server, webhook

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")
NOON = datetime(2030, 1, 1, 12, tzinfo=UTC)
HOUR = timedelta(hours=1)
LINK = "https://wind-watch.example.com/my_site/alerts?alert="
ALERTS = [f"New: Łódź_{n} <&>\n{'4.2 °C above. ' * 40}End.\n{LINK}{n}" for n in range(70)]
LONG = "\n\n".join(ALERTS)


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setattr(URLBase, "throttle", lambda *arguments, **options: None)
    monkeypatch.setenv("WINDWATCH_URL", LINK.removesuffix("alerts?alert="))
    with webhook() as started:
        yield started


@pytest.fixture
def teams(workspace, hook, monkeypatch):
    """Over plain HTTP. It gives the text runs of each card."""
    post = requests.post
    monkeypatch.setattr(requests, "post", lambda url, **k: post(url.replace("s:", ":", 1), **k))
    hook.status, hook.refuse = 202, lambda raw: len(raw) > 28_000 and 400
    add_channel(workspace, "teams", f"workflows://{hook.host}/flow/{SECRET}")
    return lambda: [
        [run for block in card["attachments"][0]["content"]["body"] for run in block["inlines"]]
        for card in hook.received
    ]


def write(workspace, *titles, body="Hot.", time=NOON):
    (channel,) = records.read_channels(workspace.database)
    records.post(workspace.database, channel, [Draft(None, t, body) for t in titles], 0, time)


def titles(hook):
    return [each["title"] for each in hook.received]


def states(workspace):
    return [each.state for each in reversed(records.latest_messages(workspace.database, 99))]


@pytest.mark.parametrize("status", [400, 403, 413, 422, 500])
def test_a_refused_message_holds_back_no_other_and_is_kept(workspace, hook, status):
    add_channel(workspace, "hook", hook.url)
    hook.refuse = lambda raw: b"bad" in raw and status
    write(workspace, "bad", "second", "third")
    assert str(status) in notify(workspace, NOON).failures["hook"]
    assert titles(hook) == ["second", "third"]
    hook.refuse = lambda raw: None
    notify(workspace, NOON)
    assert titles(hook) == ["second", "third", "bad"]


def test_a_channel_that_is_down_is_called_once_and_keeps_its_order(workspace, hook):
    add_channel(workspace, "hook", hook.url)
    hook.status = 503
    write(workspace, "first")
    for _ in range(2):
        notify(workspace, NOON)
    write(workspace, "second")
    notify(workspace, NOON)
    assert hook.calls == 3
    hook.status = 200
    write(workspace, "third")
    notify(workspace, NOON)
    assert titles(hook) == ["first", "second", "third"]


def test_a_refusal_that_looks_like_an_outage_holds_others_for_three_runs(workspace, hook):
    add_channel(workspace, "hook", hook.url)
    hook.refuse = lambda raw: b"bad" in raw and 502
    write(workspace, "bad", "good")
    assert [notify(workspace, NOON + 24 * n * HOUR).sent for n in range(4)] == [0, 0, 0, 1]


def test_a_closed_port_is_an_outage(workspace):
    with webhook() as gone:
        add_channel(workspace, "hook", gone.url)
    write(workspace, "first", "second")
    assert "could not be reached" in notify(workspace, NOON).failures["hook"]
    assert [each.attempts for each in records.pending_messages(workspace.database)] == [1, 0]


def test_an_answer_after_five_seconds_counts(workspace, hook):
    add_channel(workspace, "hook", hook.url)
    hook.delay = 5
    write(workspace, "slow")
    assert [notify(workspace, NOON).sent for _ in range(2)] == [1, 0] and hook.calls == 1


def test_what_gets_no_answer_is_repeated_once_and_stays_in_sight(workspace, hook):
    add_channel(workspace, "hook", f"{hook.url}?rto=0.5")
    hook.delay = 60
    write(workspace, "slow")
    for _ in range(3):
        notify(workspace, NOON)
    assert hook.calls == 1 and states(workspace) == ["unconfirmed"]
    for hours in (1, 2, 24):
        notify(workspace, NOON + hours * HOUR)
    (unsent,) = records.unsent_messages(workspace.database, NOON + 24 * HOUR)
    assert hook.calls == 2 and unsent.state is Delivery.GIVEN_UP and "in time" in unsent.error
    hook.delay = 0
    assert notify(workspace, NOON + 25 * HOUR, eager=True).sent == 1


@pytest.mark.parametrize(("limit", "status"), [(4_000, 413), (4_000, 400), (10**6, 413)])
def test_a_webhook_gets_all_of_a_long_message_whatever_its_limit(workspace, hook, limit, status):
    add_channel(workspace, "hook", hook.url)
    hook.refuse = lambda raw: len(raw) > limit and status
    write(workspace, "long", body=LONG)
    assert not notify(workspace, NOON).failures
    assert "\n\n".join(each["message"] for each in hook.received) == LONG
    assert max(len(each["message"]) for each in hook.received) <= 32_768


def test_only_the_part_that_failed_is_sent_again(workspace, hook):
    add_channel(workspace, "hook", hook.url)
    hook.refuse = lambda raw: b"(2/2)" in raw and 503
    write(workspace, "long", body=LONG)
    notify(workspace, NOON)
    hook.refuse = lambda raw: None
    notify(workspace, NOON)
    assert titles(hook) == ["long (1/2)", "long (2/2)"]


def test_a_teams_card_links_to_the_alert_and_shows_text_as_text(workspace, hook, teams):
    lines = ["*T_1* [x](https://example.org) <at>all</at>", "https://example.org/alerts?alert=1"]
    write(workspace, "**farm**", body="\n".join([*lines, f"{LINK}7"]))
    assert notify(workspace, NOON).sent == 1
    assert f"{LINK}7" in json.dumps(hook.received) and "mention" not in json.dumps(hook.received)
    (runs,) = teams()
    assert [run["text"] for run in runs] == ["**farm**", *lines, f"{LINK}7"]
    assert {run["type"] for run in runs} == {"TextRun"}
    link = {"type": "Action.OpenUrl", "url": f"{LINK}7"}
    assert [run.get("selectAction") for run in runs] == [None, None, None, link]


def test_teams_gets_cards_under_28_kb(workspace, teams):
    write(workspace, "long", body=LONG)
    assert not notify(workspace, NOON).failures
    assert [run["text"] for runs in teams() for run in runs[1:]] == "\n".join(ALERTS).split("\n")


@pytest.mark.parametrize(("query", "limit"), [("", 8_000), ("?blocks=yes", 3_000)])
def test_slack_gets_escaped_text_that_it_does_not_cut(workspace, hook, monkeypatch, query, limit):
    monkeypatch.setattr(NotifySlack, "webhook_url", f"http://{hook.host}")
    add_channel(workspace, "slack", f"slack://T1/B2/c3{query}")
    write(workspace, "<!channel>", body=LONG)
    assert not notify(workspace, NOON).failures
    parts = [each["attachments"][0] for each in hook.received]
    texts = [part["blocks"][1]["text"]["text"] if query else part["text"] for part in parts]
    assert max(len(text if query else text.encode()) for text in texts) <= limit
    assert "\n\n".join(texts) == LONG.replace("<&>", "&lt;&amp;&gt;")
    assert "<!channel>" not in json.dumps(parts)


def test_another_service_gets_parts_within_the_limit_that_apprise_records(workspace, hook):
    add_channel(workspace, "mattermost", f"mmost://{hook.host}/token")
    hook.refuse = lambda raw: len(json.loads(raw)["text"]) > 4_000 and 500
    write(workspace, "long", body=LONG)
    assert not notify(workspace, NOON).failures
    texts = "".join(each["text"] for each in hook.received).replace("\\", "")
    assert all(f"Łódź_{number} " in texts for number in range(len(ALERTS)))


def test_mail_goes_on_past_a_refusal_and_within_the_servers_limit(workspace, hook):
    with mail_server(data_size_limit=20_000) as box:
        add_channel(workspace, "mail", box.url)
        write(workspace, "spam")
        write(workspace, "long", body=LONG)
        assert "SMTP status 554" in notify(workspace, NOON).failures["mail"]
    assert " ".join(mail.get_content() for mail in box.received).split() == LONG.split()


@pytest.mark.parametrize("more", [",nobody@example.com", "&cc=nobody@example.com"])
def test_one_wrong_recipient_brings_the_others_no_copies(workspace, more):
    with mail_server() as box:
        add_channel(workspace, "mail", box.url + more)
        write(workspace, "hot")
        failures = [notify(workspace, NOON + n * HOUR).failures for n in range(3)]
    assert len(box.received) == 1 and "some recipients" in failures[0]["mail"]


def test_a_mail_server_that_hangs_gets_no_copy_on_each_run(workspace):
    with mail_server() as box:
        box.delay = 3
        add_channel(workspace, "mail", f"{box.url}&cto=1")
        write(workspace, "hot")
        for _ in range(2):
            notify(workspace, NOON)
    assert len(box.received) == 1 and states(workspace) == ["unconfirmed"]


def sign_in(workspace, box, credentials):
    add_channel(workspace, "mail", box.url.replace("://", f"://{credentials}@"))
    (channel,) = records.read_channels(workspace.database)
    try:
        # A password that is misread must not lead the test to another host.
        assert records.secret_url(workspace.database, channel.id).count("@") == 3
        send_test(workspace, "mail")
    finally:
        records.remove_channel(workspace.database, channel.id)
    return box.sign_ins[-1]


def test_a_mail_password_arrives_as_it_was_typed(workspace):
    typed = ["p@ss", "p#ss", "p/ss", "p?ss", "p:ss", "12#3", "@a#b/c", "a b+&=\\", "50%", "[a];"]
    with mail_server() as box:
        for password in typed:
            assert sign_in(workspace, box, f"me@corp.com:{password}") == ("me@corp.com", password)
        for password in [*typed, "p@ss/word", "%41"]:
            assert sign_in(workspace, box, f"me:{quote(password, safe='')}") == ("me", password)
        with pytest.raises(WindwatchError, match="refused the sign-in") as refused:
            sign_in(workspace, box, "me:wrong")
    assert "wrong" not in str(refused.value)


@pytest.mark.parametrize(
    ("address", "remedy"),
    [
        (f"me:p@ss/{SECRET}@example.com", "@ as %40, / as %2F"),
        (f"me:p@s.s/{SECRET}@example.com?to=a@example.com", "@ as %40, / as %2F"),
        (f"me:123/{SECRET}@example.com?from=a@example.com", "@ as %40, / as %2F"),
        (f"me:{SECRET}", "user:password@example.com"),
        (f"me:é{SECRET}@example.com", "accented"),
    ],
)
def test_an_unclear_mail_address_is_refused_with_the_remedy(workspace, address, remedy):
    with pytest.raises(WindwatchError, match=remedy) as refused:
        add_channel(workspace, "mail", f"mailtos://{address}")
    assert SECRET not in str(refused.value)


@pytest.mark.parametrize(
    "address",
    [
        "me:pw@example.com/a@example.com/b@example.com",
        "me:p%40w@example.com:587?to=a@example.com",
        "example.com:587?user=me&pass=p@ss&from=a@example.com",
        "me@example.com:587?pass=pw&to=a@example.com",
        "localhost:25/a@example.com?from=b@example.com",
    ],
)
def test_a_well_formed_mail_address_is_kept_as_it_is(workspace, address):
    add_channel(workspace, "mail", f"mailtos://{address}")
    assert records.secret_url(workspace.database, 1) == f"mailtos://{address}"


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text("ał \n", max_size=600), st.integers(1, 100), st.integers(40, 300))
def test_parts_fit_and_lose_nothing(body, title_length, limit):
    def fits(title, text):
        return len((title + text).encode()) <= limit

    title = "t" * title_length
    parts = split(title, body, fits)
    assert parts and all(fits(*part) for part in parts)
    assert all(split(*part, fits) == [part] for part in parts)
    whole = body if parts[0][0].startswith(title) else title + body
    assert "".join("".join(text for _, text in parts).split()) == "".join(whole.split())
