from dashboard.components.models import model_notices
from dashboard.view import View


def test_a_farm_without_a_default_model_is_told_how_to_fit_it(analysed):
    def told():
        view = View(analysed, "farm", "hill")
        return str(model_notices(view, view.results))

    assert "not fitted" not in told()
    with analysed.database.transaction() as connection:
        connection.execute("DELETE FROM fits WHERE model = 'condition'")
    assert "windwatch analyze hill --model condition" in told()
