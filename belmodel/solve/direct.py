"""Branch and bound on the whole horizon: exact, and practical only for a few days."""

import numpy as np

from belmodel.solve.outcome import Limits, SolverError
from belmodel.solve.problem import Problem
from belmodel.solve.search import Clock, Found, Search, dispatch
from belmodel.solve.solvers import open_solver


def branch_and_bound(
    problem: Problem, search: Search, clock: Clock, known: Found | None = None
) -> Found:
    """To the target gap or the time limit, improving on a known schedule if there is one."""
    start = None
    if known:
        start = known.dispatch.values.copy()
        start[problem.is_holder] = np.ceil(start[problem.is_holder] - 1e-9)
    limits = Limits(gap=search.target_gap_pct / 100, seconds=clock.remaining_s)
    try:
        outcome = open_solver(search.solver).solve(problem.program, limits, start)
    except SolverError as error:
        if not clock.has_run_out():
            raise
        if known:
            return known
        raise SolverError(
            "The time limit passed before any schedule was found. Use --method fast."
        ) from error
    clock.stopped_search |= outcome.status == "limit"
    found = Found(dispatch(problem, outcome.values, search.solver), outcome.bound)
    if known is None:
        return found
    cheaper = min(found.dispatch, known.dispatch, key=lambda each: each.cost)
    return Found(cheaper, max(found.bound_eur, known.bound_eur))
