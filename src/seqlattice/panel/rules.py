"""The rules that choose a winner, as callers give them."""

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from seqlattice.base.errors import InputError, Option
from seqlattice.scoring.containers import in_order

#: The steps of the paper's comparing function, in its order. Each is a rule as well.
STEPS = ("vote", "sum", "minimax", "priority")
RULES = (*STEPS, "posterior")

Rule: TypeAlias = str | tuple[str, ...]
_Step: TypeAlias = Literal["vote", "sum", "minimax", "priority"]
RuleLike: TypeAlias = _Step | Literal["posterior"] | Sequence[_Step]


def check_rule(rule: str | Sequence[str]) -> Rule:
    """The name of one rule, or a tuple of steps."""
    is_steps = isinstance(rule, Iterable) and not isinstance(rule, str)
    steps = in_order(rule, "a rule of several steps") if is_steps else (rule,)
    if not steps or any(step not in RULES for step in steps):
        raise InputError(f"rule must be {', '.join(RULES)} or a sequence of the first four, not {rule!r}")
    if "posterior" in steps and len(steps) > 1:
        raise InputError(f"posterior is a whole rule, and cannot be one step of {rule!r}")
    if len(set(steps)) < len(steps):
        raise InputError(f"a rule may have each step only once, not {rule!r}")
    if is_steps and steps[0] == "minimax":
        raise InputError(
            "minimax cannot be the first of a sequence of steps, since it does not survive adding losses; ",
            Option("rule", "minimax"),
            " alone finds that winner exactly",
        )
    return tuple(map(str, steps)) if is_steps and "posterior" not in steps else str(steps[0])
