"""Running many independent tasks, here or on a cluster, and losing none that finished."""

from belmodel.execution.executor import Executor, Outcome, Progress, run_tasks
from belmodel.execution.hashing import content_hash
from belmodel.execution.store import Store
from belmodel.execution.task import Failure, Task

__all__ = [
    "Executor",
    "Failure",
    "Outcome",
    "Progress",
    "Store",
    "Task",
    "content_hash",
    "run_tasks",
]
