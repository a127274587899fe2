"""What energy is worth, and the currency of all of a farm's money."""

import re
from dataclasses import dataclass

from analytics.errors import WindwatchError

HIGHEST = 1e9  # a MWh, in any currency
HIGHEST_IN_EUROS = 20_000  # or in pounds or dollars; far above what a farm is ever paid
_SYMBOLS = {"EUR": "€", "GBP": "£", "USD": "$"}


@dataclass(frozen=True)
class Price:
    """The price of energy. The default is a round placeholder, until the user enters their own."""

    per_mwh: float = 80.0
    currency: str = "EUR"  # an ISO 4217 code. Changing it converts no amount
    assumed: bool = True

    @classmethod
    def entered(cls, per_mwh: float, currency: str) -> "Price":
        code = currency.strip().upper()
        code = next((name for name, symbol in _SYMBOLS.items() if symbol == code), code)
        if not re.fullmatch("[A-Z]{3}", code):
            raise WindwatchError(
                f"{currency[:20]!r} is no currency code. Write three letters, such as EUR or INR."
            )
        price = cls(float(per_mwh), code, assumed=False)
        if not 0 <= per_mwh <= price.highest:
            raise WindwatchError(
                f"The energy price cannot be {per_mwh:,g} {code}. Give the price of one MWh, from "
                f"0 to {price.highest:,.0f}, or choose another currency."
            )
        return price

    @property
    def highest(self) -> float:
        """The most that a MWh can cost in this currency."""
        return HIGHEST_IN_EUROS if self.currency in _SYMBOLS else HIGHEST

    @property
    def symbol(self) -> str:
        return _SYMBOLS.get(self.currency, self.currency)

    @property
    def prefix(self) -> str:
        return self.symbol if self.currency in _SYMBOLS else f"{self.currency}\u00a0"

    def value(self, kwh: float) -> float:
        return float(kwh) * self.per_mwh / 1000

    def words(self, amount: float, decimals: int = 0) -> str:
        """An amount of money, such as "€1,200" or "NOK 1,200"."""
        sign = "−" if round(amount, decimals) < 0 else ""
        return f"{sign}{self.prefix}{abs(amount):,.{decimals}f}"

    def __str__(self) -> str:
        amount = self.words(self.per_mwh, decimals=2 if self.per_mwh % 1 else 0)
        return f"{amount} a MWh (assumed)" if self.assumed else f"{amount} a MWh"
