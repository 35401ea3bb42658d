"""An instance as a matrix whose columns know their hours, and the way back to a schedule."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from belmodel.market.clearing import PER_RESERVE_PERIOD, build_model
from belmodel.market.instance import RESPONSE_MINUTES, Instance
from belmodel.market.reserves import period_of_hour
from belmodel.market.schedule import Schedule
from belmodel.solve.program import Array, compile_model
from belmodel.timeaxis import day_numbers


class Problem:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        with PauseGC():
            self._model = build_model(instance)
            self._compiled = compile_model(self._model)
        self.program = self._compiled.program
        self.balance_rows = self._compiled.rows(self._model.balance)
        self.day_of_hour = day_numbers(instance.hours)
        self.day_starts = np.searchsorted(self.day_of_hour, np.arange(self.day_of_hour[-1] + 2))
        """The first hour of each day, then the number of hours."""

        committed = [each for each in self._model.generator.values() if hasattr(each, "is_on")]
        self.status_columns = np.array(
            [self._compiled.columns(block.is_on) for block in committed], dtype=np.intp
        ).reshape(len(committed), len(instance.hours))
        """Committed units by hours."""
        self.is_holder = self.program.is_integer.copy()
        """The binaries that say whether a unit holds reserve."""
        self.is_holder[self.status_columns] = False
        self._period_of_hour = period_of_hour(instance)
        self._date_columns()

    def _date_columns(self) -> None:
        """The first and last hour that each column stands for."""
        self.first_hour = np.zeros(len(self.program.cost), dtype=np.intp)
        self.last_hour = self.first_hour.copy()
        starts = np.searchsorted(self._period_of_hour, np.arange(self._period_of_hour[-1] + 2))
        for variable in self._model.component_objects(pyo.Var):
            index = np.array([key[0] if isinstance(key, tuple) else key for key in variable], int)
            columns = self._compiled.columns(variable)
            index, columns = index[columns >= 0], columns[columns >= 0]
            per_period = variable.local_name in PER_RESERVE_PERIOD
            self.first_hour[columns] = starts[index] if per_period else index
            self.last_hour[columns] = starts[index + 1] - 1 if per_period else index

    def schedule(self, solution: Array) -> Schedule:
        instance, model = self.instance, self._model
        hours = len(instance.hours)

        def table(columns: dict[str, Array]) -> pd.DataFrame:
            # Adding zero turns the solver's -0.0 into 0.0.
            return pd.DataFrame(columns, index=instance.hours, dtype=float).round(9) + 0.0

        def hourly(variable: pyo.Var) -> Array:
            return self._compiled.values(variable, solution).reshape(hours, -1).sum(axis=1)

        def by_product(variable: pyo.Var) -> dict[str, Array]:
            values = self._compiled.values(variable, solution).reshape(-1, len(RESPONSE_MINUTES))
            return dict(zip(RESPONSE_MINUTES, values[self._period_of_hour].T, strict=True))

        output_mw, is_on, pumping_mw, stored_mwh, reserve_mw = {}, {}, {}, {}, {}
        for unit, block in zip(instance.generators, model.generator.values(), strict=True):
            if unit.is_committed:
                is_on[unit.name] = hourly(block.is_on)
                output_mw[unit.name] = unit.min_mw * is_on[unit.name] + hourly(block.above_min_mw)
            else:
                is_on[unit.name] = np.ones(hours)
                output_mw[unit.name] = hourly(block.segment_mw)
            reserve_mw[unit.name] = by_product(block.reserve_mw)
        for store, block in zip(instance.storages, model.storage.values(), strict=True):
            output_mw[store.name] = hourly(block.production_mw)
            pumping_mw[store.name] = hourly(block.pumping_mw)
            stored_mwh[store.name] = hourly(block.stored_mwh)
            reserve_mw[store.name] = by_product(block.reserve_mw)
        return Schedule(
            output_mw=table(output_mw),
            is_on=table(is_on),
            pumping_mw=table(pumping_mw),
            stored_mwh=table(stored_mwh),
            reserve_mw={
                product: table({name: held[product] for name, held in reserve_mw.items()})
                for product in RESPONSE_MINUTES
            },
            reserve_shortfall_mw=table(by_product(model.shortfall_mw)),
            system=table(
                {
                    "extra_import_mw": hourly(model.imports.step_mw),
                    "extra_export_mw": hourly(model.exports.step_mw),
                    "shed_mw": hourly(model.shed_mw),
                    "surplus_mw": hourly(model.surplus_mw),
                }
            ),
        )
