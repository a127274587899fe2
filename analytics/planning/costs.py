"""What an inspection, a repair and a replacement cost. These are assumed until users enter them."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass

from analytics.alarms.windows import LONGEST_LEAD
from analytics.errors import WindwatchError
from analytics.farm import in_words
from analytics.production.price import Price

DEAREST_WORK = 10_000  # MWh at the highest price; no repair or replacement costs more


@dataclass(frozen=True)
class Cost:
    replacement: float  # after a failure
    repair: float  # when caught early
    inspection: float

    def avoided(self, lead_days: int | None) -> float:
        """Give the money that a warning of one failure saves. A missed failure saves nothing."""
        if lead_days is None:
            return 0
        by_early_repair = (self.replacement - self.repair) * lead_days / LONGEST_LEAD
        return by_early_repair - self.inspection


# Round placeholders in euros for a turbine of about 2 MW, until the user enters their own.
_ASSUMED = {
    "gearbox": Cost(120_000, 25_000, 3_000),
    "main_bearing": Cost(120_000, 25_000, 3_000),
    "generator": Cost(70_000, 15_000, 3_000),
    "generator_bearing": Cost(25_000, 10_000, 2_000),
    "transformer": Cost(50_000, 5_000, 2_000),
    "converter": Cost(30_000, 5_000, 2_000),
}
_ANY_OTHER = Cost(15_000, 3_000, 1_000)


def cost_of(component: str, entered: Mapping[str, Cost]) -> Cost:
    return entered.get(component) or _ASSUMED.get(component, _ANY_OTHER)


def require_possible_cost(component: str, cost: Cost, price: Price) -> None:
    """Refuse costs that cannot be right in the currency of `price`."""
    part, money = in_words(component or "whole turbine").lower(), price.words
    if not all(math.isfinite(amount) and amount >= 0 for amount in astuple(cost)):
        raise WindwatchError(f"The costs of the {part} must be numbers of 0 or more.")
    highest = DEAREST_WORK * price.highest
    if max(astuple(cost)) > highest:
        raise WindwatchError(
            f"No work on the {part} costs over {money(highest)}. Check the amounts, and the "
            "currency on the Production page."
        )
    if cost.replacement < cost.repair:
        raise WindwatchError(
            f"A replacement of the {part} ({money(cost.replacement)}) cannot cost less than a "
            f"repair in time ({money(cost.repair)}). Swap the amounts, or make them equal if the "
            "part is always replaced."
        )
