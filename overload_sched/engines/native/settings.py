"""What the native engine does beyond the paper, switch by switch, and the named combinations."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Settings:
    """With no argument, the paper's variable-based model with SoftCumulativeSum, and nothing more."""

    interval_bound: bool = True  # LB2. Without it, SoftCumulative and an external sum
    side_filtering: bool = True  # without it, side constraints only check: the valuation-based model
    partition_bound: bool = False  # LB(P) over the best partition
    local_violations: bool = False  # each activity's least increase, added up
    exact_ceilings: bool = False  # each slot's own ceiling in place of the rectangle's highest
    profile_energy: bool = False  # task intervals count every compulsory part, and no capacity out of reach
    allowance: bool = False  # the bound on what the rules allow
    packing: bool = False  # the bound from how whole demands pack into a slot
    symmetry: bool = False  # identical activities start in order
    adaptive_search: bool = False  # in place of the static smallest-value search


PAPER = Settings()
DEFAULT = Settings(
    partition_bound=True,
    exact_ceilings=True,
    profile_energy=True,
    allowance=True,
    packing=True,
    symmetry=True,
    adaptive_search=True,
)

NAMED = {
    "default": DEFAULT,
    "paper": PAPER,
    "external-sum": replace(PAPER, interval_bound=False),
    "valuation": replace(PAPER, side_filtering=False),
    "partition": replace(PAPER, partition_bound=True),
    "local-violations": replace(PAPER, local_violations=True),
}
