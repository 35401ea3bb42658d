"""What can be downloaded, and how a period is cut into files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from belmodel.timeaxis import ZONE


@dataclass(frozen=True)
class Period:
    """Belgian days, the first and the last included."""

    first: date
    last: date

    @property
    def start(self) -> pd.Timestamp:
        return pd.Timestamp(self.first).tz_localize(ZONE)

    @property
    def end(self) -> pd.Timestamp:
        return pd.Timestamp(self.last + timedelta(days=1)).tz_localize(ZONE)

    def joined(self, other: "Period") -> "Period":
        return Period(min(self.first, other.first), max(self.last, other.last))


@dataclass(frozen=True)
class Download:
    csv: bytes
    rows: int


@dataclass(frozen=True)
class Dataset:
    service: str
    content: str
    code: str
    download: Callable[[Period], Download]
    first: date = date.min
    last: date = date.max
    is_monthly: bool = True

    def files(self, period: Period) -> Iterator[tuple[str, Period]]:
        """The name and period of each file that this data set contributes."""
        first, last = max(period.first, self.first), min(period.last, self.last)
        if first > last:
            return
        stem = "_".join([self.service.replace("-", ""), *self.content.split(), self.code]).lower()
        if not self.is_monthly:
            yield f"{stem}.csv", Period(first, last)
            return
        for month in pd.period_range(first, last, freq="M"):
            days = Period(max(first, month.start_time.date()), min(last, month.end_time.date()))
            yield f"{stem}_{month}.csv", days
