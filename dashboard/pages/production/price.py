"""The energy price and the currency."""

from typing import Any

from analytics.errors import WindwatchError
from analytics.production.jobs.entering import save_price
from analytics.production.price import Price
from analytics.production.records.entered import PRICE
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import badge, card
from dashboard.components.forms import Form, row
from dashboard.view import View
from dashboard.words import UNCHANGED

FORM = Form("price")


def draw(view: View, price: Price) -> Any:
    fields = row(
        FORM.text("per_mwh", "Price of one MWh", price.per_mwh),
        FORM.text("currency", "Currency", price.currency, "EUR"),
        FORM.button("save", "Save price"),
    )
    return card(
        ["Energy price ", badge("assumed") if price.assumed else None],
        FORM(fields, version=view.store.version(PRICE), subject=PRICE),
        hint="The cost table on the Case studies page has this currency too. Changing it converts "
        "no amount.",
    )


def register(on: Callbacks) -> None:
    @on.form(FORM.name)
    def save(view: View, sent: Submitted) -> Done:
        if (per_mwh := sent.number("per_mwh", "a price")) is None:
            raise WindwatchError("The price is empty. Give the price of one MWh.")
        currency = sent.text("currency")
        saved = save_price(view.workspace, view.store.name, per_mwh, currency, sent.edit)
        return Done("The price is saved." if saved else UNCHANGED)
