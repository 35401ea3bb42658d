"""What the market decided. Every table has a row for each hour."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Schedule:
    output_mw: pd.DataFrame
    """A column for each generator and each storage unit."""
    is_on: pd.DataFrame
    """A column for each generator: 0 or 1, and always 1 for dispatchable aggregates."""
    pumping_mw: pd.DataFrame
    stored_mwh: pd.DataFrame
    """At the end of the hour."""
    reserve_mw: dict[str, pd.DataFrame]
    """For each product, a column for each generator and each storage unit."""
    reserve_shortfall_mw: pd.DataFrame
    """A column for each product."""
    system: pd.DataFrame
    """extra_import_mw, extra_export_mw, shed_mw and surplus_mw."""
