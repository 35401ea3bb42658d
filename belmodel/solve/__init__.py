"""From a Pyomo model to a proven schedule, on HiGHS or CBC."""
