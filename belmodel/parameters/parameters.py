"""A whole parameter set."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from belmodel.parameters.designs import DesignsSettings
from belmodel.parameters.market import MarketSettings
from belmodel.parameters.scarcity import ScarcitySettings
from belmodel.parameters.section import Section
from belmodel.parameters.simulator import SimulatorSettings

FORMAT_VERSION = 1


class Period(Section):
    """Market values fitted on some months of one perimeter."""

    perimeter: Literal["elia", "entsoe"]
    training_months: tuple[str, ...] = Field(min_length=1)
    market: MarketSettings
    provenance: dict[str, Any] = Field(default_factory=dict)

    def months_from(self, day: date) -> int:
        return min(
            abs((int(month[:4]) - day.year) * 12 + int(month[5:]) - day.month)
            for month in self.training_months
        )


class Parameters(Section):
    format_version: Literal[1] = 1
    name: str = "published"
    market: MarketSettings = MarketSettings()
    periods: tuple[Period, ...] = ()
    scarcity: ScarcitySettings = ScarcitySettings()
    simulator: SimulatorSettings = SimulatorSettings()
    designs: DesignsSettings = DesignsSettings()

    def period_for(self, day: date, perimeter: str) -> Period | None:
        """The fit nearest in time, among those of the same perimeter if there are any."""
        alike = [period for period in self.periods if period.perimeter == perimeter]
        return min(alike or self.periods, key=lambda each: each.months_from(day), default=None)

    def market_for(self, day: date, perimeter: str) -> MarketSettings:
        period = self.period_for(day, perimeter)
        return period.market if period else self.market
