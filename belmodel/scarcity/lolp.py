"""The loss of load probability: the chance that the shortfall exceeds the reserve.

Shortfall is positive when the system is short, the opposite of Elia's system imbalance.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from belmodel.parameters.scarcity import Increments, LolpFigures, SeasonFigures

Array = NDArray[np.float64]

REFERENCE_MINUTES = 15.0
SEASONS = ("winter", "spring", "summer", "fall")
BLOCKS = ("22-02", "02-06", "06-10", "10-14", "14-18", "18-22")
CELLS = pd.MultiIndex.from_product([SEASONS, BLOCKS], names=["season", "block"])


def cell_numbers(times: pd.DatetimeIndex) -> NDArray[np.intp]:
    """Each Brussels-time stamp's position in CELLS. December is winter."""
    local = times.tz_localize(None)
    season = local.month.to_numpy() % 12 // 3
    block = (local.hour.to_numpy() + 2) % 24 // 4
    return (season * len(BLOCKS) + block).astype(np.intp)


def spread_factor(horizon_min: float, increments: Increments) -> float:
    ratio = horizon_min / REFERENCE_MINUTES
    return ratio if increments == "correlated" else ratio**0.5


@dataclass(frozen=True)
class Shortfall:
    """The distribution of the shortfall in each of a run of intervals."""

    mean_mw: Array
    sd_mw: Array
    cells: NDArray[np.intp]
    scores: dict[int, Array]
    """Sorted standard scores of the cells that are empirical; every other cell is normal."""

    def over(self, horizon_min: float, increments: Increments) -> "Shortfall":
        """The 15-minute shortfall carried to another horizon (Elia study, equation 7)."""
        return replace(
            self,
            mean_mw=self.mean_mw * horizon_min / REFERENCE_MINUTES,
            sd_mw=self.sd_mw * spread_factor(horizon_min, increments),
        )

    def lolp(self, reserve_mw: ArrayLike, minimum_contingency_mw: float | None = None) -> Array:
        """The last axis of the reserve runs over the intervals. NaN stays NaN."""
        margin_mw = np.asarray(reserve_mw, dtype=float) - (minimum_contingency_mw or 0.0)
        score = (margin_mw - self.mean_mw) / self.sd_mw
        chance = ndtr(-score)
        for cell, sample in self.scores.items():
            inside = (self.cells == cell) & ~np.isnan(score)
            chance[inside] = 1 - np.searchsorted(sample, score[inside], side="right") / len(sample)
        if minimum_contingency_mw is None:
            return chance
        return np.where(margin_mw <= 0, 1.0, chance)


@dataclass(frozen=True)
class LolpTable:
    """The 15-minute shortfall by season and four-hour block."""

    cells: pd.DataFrame
    """Indexed by CELLS: mean_mw, sd_mw and source, all missing where nothing is known."""
    scores: dict[int, Array]

    @classmethod
    def from_figures(cls, figures: LolpFigures) -> "LolpTable":
        cells = pd.DataFrame({"mean_mw": np.nan, "sd_mw": np.nan}, index=CELLS)
        for number, season in enumerate(SEASONS):
            if known := getattr(figures, season):
                first = number * len(BLOCKS)
                cells.iloc[first : first + len(BLOCKS)] = np.c_[known.mean_mw, known.sd_mw]
        source = pd.Series(figures.source, index=CELLS).where(cells["sd_mw"].notna())
        return cls(cells.assign(source=source), {})

    def to_figures(self, source: str) -> LolpFigures:
        """For a parameter file: the seasons whose six blocks are all known."""
        seasons = {
            str(season): SeasonFigures(
                mean_mw=tuple(rows["mean_mw"].round(2)), sd_mw=tuple(rows["sd_mw"].round(2))
            )
            for season, rows in self.cells.groupby("season")
            if rows["sd_mw"].notna().all()
        }
        return LolpFigures(source=source, **seasons)

    def filled_from(self, other: "LolpTable") -> "LolpTable":
        return replace(self, cells=self.cells.fillna(other.cells))

    def at(self, times: pd.DatetimeIndex) -> Shortfall:
        cells = cell_numbers(times)
        mean_mw, sd_mw = self.cells[["mean_mw", "sd_mw"]].to_numpy()[cells].T
        return Shortfall(mean_mw, sd_mw, cells, self.scores)


def _published(source: str, sign: int, *seasons: tuple[tuple[float, float], ...]) -> LolpFigures:
    figures = {
        season: SeasonFigures(
            mean_mw=tuple(sign * mean for mean, _ in blocks), sd_mw=tuple(sd for _, sd in blocks)
        )
        for season, blocks in zip(SEASONS, seasons, strict=True)
    }
    return LolpFigures(source=source, **figures)


# Means and standard deviations as printed, a row for each season. Elia's are positive when long.
# fmt: off
NAMED_SETS = {
    "creg-2016": _published(
        "table 3 of the 2016 paper (activated reserve, 2013-14)", +1,
        ((-31.18, 96.42), (-34.88, 83.51), (8.20, 103.47),
         (-26.39, 185.15), (-19.74, 136.75), (7.58, 102.46)),
        ((9.14, 97.69), (-0.45, 77.12), (14.39, 103.85),
         (-17.89, 168.62), (-58.75, 175.45), (12.80, 105.87)),
        ((7.52, 89.68), (-3.63, 79.13), (3.03, 92.52),
         (6.51, 135.41), (0.50, 127.57), (11.40, 98.22)),
        ((-27.84, 86.06), (-24.24, 73.11), (19.45, 97.07),
         (-23.08, 129.76), (-8.92, 116.73), (6.57, 94.19)),
    ),
    "elia-2018": _published(
        "table 4 of Elia's 2018 study (system imbalance, 2017)", -1,
        ((29.53, 165.37), (23.58, 147.76), (16.58, 181.26),
         (-20.91, 224.07), (8.01, 162.40), (9.82, 147.19)),
        ((28.37, 147.85), (42.33, 131.26), (27.75, 151.34),
         (68.37, 174.89), (68.96, 161.48), (9.01, 134.32)),
        ((20.14, 133.09), (42.49, 111.54), (25.82, 132.13),
         (34.79, 154.37), (47.14, 140.34), (13.54, 108.87)),
        ((29.21, 138.74), (28.94, 105.88), (-11.19, 142.80),
         (18.55, 164.95), (0.24, 142.80), (-10.85, 147.20)),
    ),
}
# fmt: on


def named_table(name: str) -> LolpTable:
    return LolpTable.from_figures(NAMED_SETS[name])
