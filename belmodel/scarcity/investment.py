"""What a plant must earn in every hour of its life to repay its construction."""

import math
from typing import Literal

HOURS_A_YEAR = 8760


def investment_cost_eur_mw_h(
    overnight_cost_eur_kw: float,
    discount_rate: float,
    lifetime_years: float,
    discounting: Literal["continuous", "annual"],
) -> float:
    if discount_rate == 0:
        yearly_share = 1 / lifetime_years
    else:
        decay = discount_rate if discounting == "continuous" else math.log1p(discount_rate)
        yearly_share = discount_rate / -math.expm1(-decay * lifetime_years)
    return 1000 * overnight_cost_eur_kw * yearly_share / HOURS_A_YEAR
