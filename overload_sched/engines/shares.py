"""How the time is shared in each situation that a solve can be in. Only the ratios within a row count."""

from typing import Literal, NamedTuple

from overload_sched.engines.board import Board
from overload_sched.engines.traits import Traits

Search = Literal["annealing", "lists"]

SPARE = 0.05  # of its share, for a copy of a search that is only there to fill an idle core
_NEAR = 0.02  # of the horizon


class Shares(NamedTuple):
    """Every core has a copy of each search. Only the first gets its share, unless the search `leads`."""

    annealing: float
    lists: float
    bound: float = 0.5
    tree: float = 0.4
    leads: Search | None = None


_FINISH = Shares(annealing=SPARE, lists=1, leads="lists")
_PEAKS = Shares(annealing=1, lists=1)
_PACKING = Shares(annealing=1, lists=0)
_NEARLY_NO_OVERLOAD = Shares(annealing=1, lists=3.5, bound=0.2, tree=0.2, leads="lists")
_PERHAPS_NO_OVERLOAD = Shares(annealing=1, lists=0.4, leads="annealing")
_NO_PROOF_OF_OVERLOAD = Shares(annealing=1, lists=0.1, bound=1, leads="annealing")
_OVERLOAD = Shares(annealing=1, lists=0, bound=1, tree=0.8, leads="annealing")


def search_share(board: Board, traits: Traits, search: Search, copy: int) -> float:
    row = _situation(board, traits)
    is_spare = copy and (search != row.leads or traits.is_for_tree)
    return float(getattr(row, search)) * (SPARE if is_spare else 1)


def proof_shares(board: Board, traits: Traits) -> Shares:
    """Where the tree can finish a proof, it and its prices come before all else. On a large project it adds little."""
    row = _situation(board, traits)
    if traits.is_for_tree:
        return row._replace(bound=2, tree=8)
    return row._replace(tree=row.tree / 4) if traits.is_large else row


def _situation(board: Board, traits: Traits) -> Shares:
    if traits.suits_lists:
        return _PEAKS if traits.has_peaks else _FINISH
    if traits.is_packing:
        return _PACKING
    if board.best is not None and (board.bound or board.indexed.has_soft_terms):
        return _OVERLOAD
    if board.may_cost_nothing(_NEAR):
        return _NEARLY_NO_OVERLOAD
    return _PERHAPS_NO_OVERLOAD if board.may_cost_nothing() else _NO_PROOF_OF_OVERLOAD
