"""The bounds, from the quickest to the strongest."""

from typing import TYPE_CHECKING

from overload_sched.engines.bounds import tree
from overload_sched.engines.engine import Engine, Situation, Steps
from overload_sched.engines.pace import LONGEST_PLAN, seconds_left
from overload_sched.engines.shares import proof_shares
from overload_sched.problem.model.figures import figure
from overload_sched.problem.numeric.indexed import BENDING, CALENDARS, FORMAT_1, RIGID, Features
from overload_sched.problem.wording import Words

if TYPE_CHECKING:
    from overload_sched.engines.bounds.lagrangian import Lagrangian
    from overload_sched.engines.bounds.work import Overfull

_PRICED: Features = CALENDARS | {"steps", "period", "quadratic", "late_cost", "move_cost", "change_cost"}
_MIXES: Features = frozenset({"modes", "budgets", "finish"})
_MIXED = range(16, 2_000)  # tasks
_MIX_EFFORT = 0.1
_REASONS = 5  # resources that are named
_FOREST_PART = 0.12  # of all the cores' time, which it takes early
_FOREST_SECONDS = 4e-4  # for each task


class Work(Engine):
    """Work against capacity, at once."""

    name, proves = "The sum of the work", True
    handles = CALENDARS | BENDING | {"steps", "period"}
    relaxes = RIGID - handles

    @classmethod
    def copies(cls, situation: Situation) -> int:
        """Of a problem that is small or has few links, the pre-check has seen to all but the finish."""
        board, traits = situation.board, situation.traits
        is_done = traits.is_packing and board.bound and board.indexed.features <= FORMAT_1
        return board.indexed.late_cost > 0 or (not is_done and traits.is_large)

    def steps(self) -> Steps:
        from overload_sched.engines.bounds.cliques import least_finish
        from overload_sched.engines.bounds.work import by_resource

        board, indexed, cost, finish, overfull = self.board, self.board.indexed, 0, 0, []
        for count, found in enumerate(by_resource(indexed), 1):
            cost, finish = cost + found.cost, max(finish, found.finish)
            overfull += [found.overfull] if found.overfull else []
            if count % 50 == 0:
                yield 0.02
        if indexed.late_cost and not overfull and not indexed.features & BENDING:
            finish = max(finish, least_finish(indexed))
        if overfull or finish > indexed.horizon:
            named = [each for each in overfull if each.resource < len(indexed.problem.resources)]  # no crew, say
            board.prove_infeasible(
                [self._in_words(each) for each in named[:_REASONS]], [each.resource for each in named]
            )
        else:
            board.raise_bound(cost + indexed.late_cost * max(0, finish - indexed.deadline))
        yield 2e-6 * len(indexed.tasks)

    def _in_words(self, overfull: "Overfull") -> str:
        indexed, slots = self.board.indexed, range(overfull.first, overfull.end)
        stated, scale = indexed.problem.resources[overfull.resource], indexed.resources[overfull.resource].scale
        needed, allowed = figure(overfull.needed, scale), figure(overfull.allowed, scale)
        where = None if len(slots) == indexed.horizon else slots
        return Words(indexed.problem).too_much_work(stated, needed, allowed, "its max allows", where)


class Modes(Engine):
    """For the finish: the best mix of modes is a bound, and tells the list search where to begin."""

    name, proves = "The mix of modes", True
    handles, relaxes = _MIXES, RIGID - _MIXES

    @classmethod
    def copies(cls, situation: Situation) -> int:
        indexed = situation.board.indexed
        return "modes" in indexed.features and indexed.late_cost > 0 and len(indexed.tasks) in _MIXED

    def is_open(self) -> bool:
        return self.situation.has_passed(_MIX_EFFORT)

    def share(self) -> float:
        return 10

    def steps(self) -> Steps:
        from overload_sched.engines.bounds.mixing import Mix

        board, indexed, mix = self.board, self.board.indexed, Mix(self.board.indexed)
        if (finish := mix.least_finish(board, _MIX_EFFORT)) > indexed.horizon:
            board.prove_infeasible()
            return
        board.raise_bound(indexed.late_cost * max(0, finish - indexed.deadline))
        yield _MIX_EFFORT
        board.promising_modes = mix.modes(board, _MIX_EFFORT)
        yield _MIX_EFFORT


class Forest(Engine):
    """For a large plan: prices on capacity, under which trees of links are solved exactly."""

    name, library, proves = "The forest bound", "bounds.forest", True
    handles = _PRICED | {"max_moves"}
    relaxes = RIGID - handles

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return not (situation.traits.suits_lists or situation.board.any_schedule)

    def is_open(self) -> bool:
        """Unless there is time for some dozens of steps, the searches make better use of it."""
        is_time = self.situation.has_passed(self.situation.head_start) and self.board.best is not None
        return is_time and self.situation.seconds > _FOREST_SECONDS * len(self.board.indexed.tasks)

    def share(self) -> float:
        """The set bound's sets take no calendars, and its prices alone do not see a task's own square."""
        features = self.board.indexed.features
        is_square = "quadratic" in features and bool(features & {"time", "period"}) and not self.traits.is_small
        return self.situation.cores * ((is_square or not self.traits.suits_prices) and self.is_ready())

    def steps(self) -> Steps:
        from overload_sched.engines.bounds.forest.ascent import Ascent

        board = self.board
        if self.share() and (library := self.kernels()):
            seconds = min(_FOREST_PART * self.situation.cores, 0.5) * min(board.time_limit, LONGEST_PLAN)
            yield from Ascent(board.indexed, library, board.raise_bound, min(seconds, seconds_left(board) / 3)).run()


class Prices(Engine):
    """For a project, in which every link and every set of tasks that may run together has its price."""

    name, library, proves = "The set bound", "bounds", True
    handles, relaxes = _PRICED, RIGID - _PRICED
    lagrangian: "Lagrangian | None" = None

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return not situation.traits.is_vast or situation.traits.has_peaks

    def is_open(self) -> bool:
        return self.situation.has_passed(self.situation.head_start)

    def share(self) -> float:
        """With no schedule it serves the tree, once CP-SAT has had a try."""
        has_tried = any(engine.used for engine in self.situation.engines if engine.name == "CP-SAT")
        is_wanted = self.board.best is not None or (has_tried and self.traits.suits_tree)
        return (is_wanted and self.is_ready()) * proof_shares(self.board, self.traits).bound

    def steps(self) -> Steps:
        from overload_sched.engines.bounds.lagrangian import Lagrangian
        from overload_sched.engines.bounds.refuting import Refuter

        board, traits = self.board, self.traits
        if not (self.share() and (library := self.kernels())):
            return
        if board.indexed.late_cost and board.best:
            yield from Refuter(board, library).finish()
        if traits.has_peaks and board.best:
            yield from Refuter(board, library).peaks()
        if not traits.suits_lists and traits.suits_prices:
            lagrangian = self.lagrangian = Lagrangian(board.indexed, library, board.raise_bound)
            stages = lagrangian.price_capacity, lagrangian.price_sets, lagrangian.price_delays
            for stage in stages[: 2 + traits.is_best_proved_by_tree]:
                for step in stage():
                    lagrangian.wanted = board.best.cost if board.best else 0
                    yield step


class Tree(Engine):
    """An exact search under those prices."""

    name, library, proves = "The tree search", "bounds.tree", True
    handles, relaxes = tree.HANDLES, tree.RELAXES

    def share(self) -> float:
        lagrangian = self._lagrangian()
        is_able = lagrangian is not None and bool(lagrangian.prices) and self.traits.suits_tree and self.is_ready()
        return is_able and proof_shares(self.board, self.traits).tree

    def steps(self) -> Steps:
        from overload_sched.engines.bounds.tree.search import TreeSearch

        if (lagrangian := self._lagrangian()) and self.share() and (library := self.kernels()):
            yield from TreeSearch(self.board, library, lagrangian).run()

    def is_promising(self) -> bool:
        """Whether it has better chances of a proof than CP-SAT."""
        prices = self.situation.first(Prices)
        if self.ended or prices is None or not self.traits.is_best_proved_by_tree:
            return False
        return self.situation.is_compiled("bounds.tree") and (not prices.ended or self.share() > 0)

    def _lagrangian(self) -> "Lagrangian | None":
        prices = self.situation.first(Prices)
        return prices.lagrangian if prices else None
