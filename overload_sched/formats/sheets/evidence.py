"""A list says most things twice. Of several ways to read it, the one that most of its rows agree with is taken."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")

_SAMPLE = 400


class Verdict(NamedTuple, Generic[T]):
    best: T
    score: int
    rivals: list[T]  # the others that score as well
    is_close: bool  # one slip could have turned it


def weigh(readings: Iterable[T], votes: Callable[[T], Iterable[int]]) -> Verdict[T]:
    """The readings come with the likeliest first, which wins a tie."""
    (score, best), *others = sorted(((sum(votes(each)), each) for each in readings), key=lambda pair: -pair[0])
    rivals = [each for own, each in others if own == score]
    return Verdict(best, score, rivals, any(own + 1 >= score for own, _ in others))


def sample(rows: Sequence[T]) -> Sequence[T]:
    """Enough to weigh by, from all over a long list."""
    return rows[:: 1 + len(rows) // _SAMPLE]


def most(votes: Iterable[object], share: float = 0.5) -> bool:
    """Whether more than a share of them are for it."""
    cast = list(map(bool, votes))
    return sum(cast) > share * len(cast)
