"""How a form's numbers are read, and when a question counts as answered."""

import json

import pytest

from analytics.detectors.contract import Settings
from analytics.errors import WindwatchError
from analytics.store.farms import LOCAL
from dashboard.callbacks import Submitted, UnconfirmedError
from dashboard.components.drafts import DRAWN, SEEN, FormValues
from dashboard.components.forms import Form, Question


def sent(typed, shown="", field="cost", agreed=()):
    drawn = json.dumps({"key": "", "values": {field: shown}, "labels": {}})
    values = FormValues({field: typed, DRAWN: drawn, SEEN: "{}"})
    return Submitted("save", values, LOCAL, Form("costs"), agreed)


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        *[("82,5", 82.5), ("0.125", 0.125), ("100 000", 1e5), ("1.000.000", 1e6), ("−3", -3)],
        *[("1,234.5", 1234.5), ("1.234,5", 1234.5), ("€ 90'000", 9e4), ("4.1250", 4.125)],
        *[("1e-3", 0.001), (" ", None), (4.125, 4.125)],
    ],
)
def test_a_number_is_read_with_either_decimal_mark(typed, number):
    assert sent(typed).number("cost", "a cost", "€") == number


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        *[("100.000", "Write 100 or 100000"), ("4,125", "Write 4.1250 or 4125")],
        *((text, "plain number") for text in ("2 MW", "true", "nan", "1e999", "1.2.3", "-", "€")),
    ],
)
def test_a_doubtful_number_is_refused(typed, remedy):
    with pytest.raises(WindwatchError, match=remedy):
        sent(typed).number("cost", "a cost", "€")


def test_a_number_that_the_form_showed_is_not_doubtful():
    assert sent("4.125", shown="4.125").number("cost", "a cost") == 4.125


def test_settings_are_read_as_numbers_too():
    field = "days_before_failure"
    assert sent("30,0", field=field).settings(Settings) == {field: 30}


def test_a_yes_answers_only_the_question_that_was_shown():
    form = sent("", agreed=(Question("Remove 1 event?", "Remove").key,))
    form.confirm("Remove 1 event?", "Remove")
    with pytest.raises(UnconfirmedError):
        form.confirm("Remove 2 events?", "Remove")
