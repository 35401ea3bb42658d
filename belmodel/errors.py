"""The errors that users see. Each names the place, the fault and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class BelmodelError(Exception):
    """A failure that is explained to the user without a traceback (exit status 1)."""


class InputError(BelmodelError):
    """Bad input or usage (exit status 2), with one message for each problem found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def suggest(mistyped: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them all."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(mistyped.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Use one of: {', '.join(by_lower_case.values())}."
