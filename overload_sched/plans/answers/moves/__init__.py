"""An answer as small moves, each of which can be taken on top of those before it."""

from overload_sched.plans.answers.moves.listing import Move, Moves

__all__ = ["Move", "Moves"]
