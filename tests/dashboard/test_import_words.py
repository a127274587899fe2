import pickle

import pytest

import windwatch as ww
from dashboard.words.importing import error_on_the_page


def refusal(workspace, path, text):
    path.write_text(text)
    with pytest.raises(ww.WindwatchError) as raised:
        ww.import_files(workspace, "farm", path)
    return raised.value


def test_each_face_names_the_option_and_keeps_the_users_words(workspace, tmp_path):
    error = refusal(workspace, tmp_path / "{0} --encoding.csv", "power,wind\n1,2\n3,4\n")
    assert error.option == "time_column"
    assert str(error).endswith("name it with --time-column.")
    assert error_on_the_page(error).endswith("name it with the time column setting.")
    assert "{0} --encoding.csv" in error_on_the_page(error)
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_question_is_answered_by_a_flag_or_on_the_page(workspace, tmp_path):
    rows = "".join(f"01/02/2024 00:{m}0,T01,{m}\n" for m in range(6))
    error = refusal(workspace, tmp_path / "a.csv", "time,turbine,power\n" + rows)
    assert error.option == "date_order"
    assert "Say so with --date-order dmy (day first) or --date-order mdy" in str(error)
    assert error_on_the_page(error).endswith("Answer under “How to read the files”.")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)
