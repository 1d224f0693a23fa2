"""Rules on how overload may fall, and what a rule of your own is built from."""

from overload_sched.problem.model.primitives import AMOUNT, Automaton, Primitive, Tally, above, exactly, windows
from overload_sched.problem.model.rule import Breach, Rule
from overload_sched.problem.model.rules import (
    AtMostOverloaded,
    Balance,
    Cardinality,
    Excludes,
    MaxConsecutive,
    MaxTotal,
    NotAcrossBoundary,
    Pattern,
    RestAfter,
    Smooth,
    paper,
)

__all__ = [
    "AMOUNT",
    "AtMostOverloaded",
    "Automaton",
    "Balance",
    "Breach",
    "Cardinality",
    "Excludes",
    "MaxConsecutive",
    "MaxTotal",
    "NotAcrossBoundary",
    "Pattern",
    "Primitive",
    "RestAfter",
    "Rule",
    "Smooth",
    "Tally",
    "above",
    "exactly",
    "paper",
    "windows",
]
