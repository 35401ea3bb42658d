"""The two values read from a case folder. The solver gets a Case and never a History."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from belmodel.case.unit import Unit

Perimeter = Literal["elia", "entsoe"]
NOMINATED_MW = ("nuclear_mw", "wind_mw", "solar_mw", "run_of_river_mw", "other_mw")
"""The output that follows history."""
_SYNTHETIC = (
    "This case is synthetic: its series were generated, not observed. Its figures say nothing "
    "about the real market."
)


@dataclass(frozen=True)
class Case:
    """All that a scored month may supply.

    Hourly and quarter-hourly tables have a Brussels-time index, daily ones an index of naive
    midnights. Every column of the schema is present, and NaN where the case lacks it.
    """

    name: str
    market: pd.DataFrame
    """Hourly: load_mw, nuclear_mw, wind_mw, solar_mw, run_of_river_mw, other_mw, net_import_mw;
    optionally estimated_pumping_mw, import_capacity_mw, neighbour_price_eur_mwh,
    real_time_deviation_mw (actual less day-ahead output asked of the flexible fleet), and
    load_forecast_error_mw (actual less forecast)."""
    fuel_prices: pd.DataFrame
    """Daily: gas_eur_mwh, coal_eur_mwh, oil_eur_mwh (all thermal) and co2_eur_t."""
    units: tuple[Unit, ...]
    """The register with the case's own rows applied."""
    reserves: pd.DataFrame
    """By first day of validity: primary_up_mw, primary_down_mw, secondary_up_mw,
    secondary_down_mw, tertiary_mw."""
    availability: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Daily published available MW, a column for each unit that has any."""
    outages: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Events: unit, part (empty for the whole unit), start, end, unavailable_mw."""
    installed_capacity: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Daily, by fuel: gas_mw, coal_mw, oil_mw, water_mw, nuclear_mw."""
    imbalance: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Quarter-hourly: system_imbalance_mw (negative is short), net_regulation_volume_mw."""
    perimeter: Perimeter = "elia"
    """Whose generation by fuel the case counts: Elia's contracted units, or all of Belgium."""
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    """What the import derived, filled or assumed."""
    filled: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The gaps that the import filled: series, start, end, rule."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What every result from this case has to say."""
        return (_SYNTHETIC,) if self.synthetic else ()


@dataclass(frozen=True)
class History:
    """What was observed, for validation, calibration and settlement. NaN where it is missing."""

    hourly: pd.DataFrame
    """gas_mw, coal_mw, oil_mw, water_mw (run-of-river plus storage production),
    storage_production_mw and storage_pumping_mw (only where measured), price_eur_mwh."""
    balancing: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Quarter-hourly: marginal_incremental_price_eur_mwh, marginal_decremental_price_eur_mwh,
    imbalance_price_eur_mwh."""
