"""The facts of a problem without dates, in slots and units."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from overload_sched.errors import plural
from overload_sched.problem.model.figures import Figure, total
from overload_sched.problem.model.problem import Resource
from overload_sched.problem.wording import number
from overload_sched.report.facts import bars
from overload_sched.report.facts.plan import Facts, Table, Tile
from overload_sched.report.facts.profiles import Grain, Profile, span

_PARTS = {1: "", 2: "half ", 4: "quarter ", 5: "fifth ", 10: "tenth ", 20: "twentieth ", 100: "hundredth "}


class NumberedFacts(Facts):
    noun, excess, supply = ("activity", "activities"), "overload", "ideal"

    def _bars(self) -> Iterable[bars.Bar]:
        return bars.of_activities(self.result, self.change)

    def _totals(self, resource: Resource) -> tuple[Figure, Figure | None]:
        before = total(self.change.verdict.overload[resource.name]) if self.change else None
        return total(self.verdict.overload[resource.name]), before

    @property
    def grain(self) -> Grain:
        return Grain("slot", range(self.length + 1))

    @cached_property
    def overload(self) -> Figure:
        return total([profile.total for profile in self.profiles])

    @cached_property
    def overload_before(self) -> Figure | None:
        return total(list(self.change.overload.values())) if self.change else None

    @property
    def unit(self) -> str:
        """What overload is counted in: one of a resource for one slot, or a part of one if the file has fractions."""
        return f"{_PARTS.get(self.words.parts, f'1/{self.words.parts}-size ')}resource-slot"

    def _units(self, amount: Figure) -> str:
        return f"{amount:,} {self.unit}{'s' * (amount != 1)}"

    def amount(self, total: Figure) -> str:
        return f"overload {total:,}" if total else "no overload"

    @property
    def size(self) -> str:
        problem = self.problem
        sizes = [self.count(len(problem.activities)), plural(len(problem.resources), "resource")]
        return ", ".join([*sizes, plural(problem.horizon, "slot")])

    @property
    def axis_title(self) -> str:
        return "Slot"

    @property
    def key(self) -> str:
        meaning = "Load above the ideal is overload; load above the max is forbidden."
        periods = any(each.period > 1 for each in self.problem.resources)
        summed = " A resource with a period has its load and its limits summed over each." * periods
        return f"{meaning} One {self.unit} is one unit of a resource for one slot.{summed}"

    @property
    def counting(self) -> str:
        resources = self.problem.resources
        wider = [name for name in ("period", "bucket") if any(getattr(each, name) > 1 for each in resources)]
        other = f", or in {' or '.join(name + 's' for name in wider)} of them where a resource has one" * bool(wider)
        return f"Windows and runs are counted in slots{other}."

    @property
    def answer(self) -> str:
        result, before = self.result, self.overload_before
        if result.status == "infeasible":
            return "No schedule exists: it is proved that these requirements cannot all be met."
        if result.status == "unknown":
            return "The search stopped before it found a schedule, or a proof that there is none."
        if self.problem.goal != "overload":
            return self.said.headline
        amount = f"{self._units(self.overload)} of overload" if self.overload else "no overload"
        if before == self.overload:
            amount += ", like the present plan"
        elif before is not None:
            amount += f", {'down' if before > self.overload else 'up'} from {before:,} in the present plan"
        if result.cost == 0 == self.overload:
            return f"This schedule has {amount}."
        if self.said.is_plain:
            if result.status == "optimal":
                return f"This schedule has {amount}. That is proved to be the least possible."
            floor = f", but none has less than {result.lower_bound:,}" if result.lower_bound else ""
            return f"This schedule has {amount}. It is not proved to be the least{floor}."
        proof = "is proved to be the least possible" if result.status == "optimal" else "is not proved to be the least"
        return f"This schedule has {amount}. Its cost of {result.cost:,} {proof}."

    def tiles(self) -> list[Tile]:
        result, change, plain = self.result, self.change, self.said.is_plain
        was = "" if self.overload_before is None else f"{self.overload_before:,} → "
        tiles = [Tile("Overload", f"{was}{self.overload:,}", f"{self.unit}s above the ideal")]
        if not plain and self.problem.goal != "finish":
            was = f"{change.verdict.cost:,} → " if change else ""
            tiles.append(Tile("Cost", f"{was}{result.cost:,}", "with weights and penalties"))
        proof = "no schedule does better" if self.said.proved else f"a better schedule saves at most {result.gap:.1%}"
        finish = max((bar.end for bar in self.bars), default=0)
        tiles.append(Tile("Lower bound", f"{result.lower_bound:,}", proof))
        tiles.append(Tile("Finish", str(finish), f"the horizon is {self.problem.horizon}"))
        if change:
            tiles.append(Tile("Moved", f"{len(change.moves):,}", f"of {self.count(len(self.bars))}"))
        elif plain and all(each.period == 1 for each in self.problem.resources):
            slots = sum(map(any, zip(*(profile.overload for profile in self.profiles), strict=True)))
            tiles.append(Tile("Overloaded slots", f"{slots:,}", f"of {self.problem.horizon:,}"))
        return tiles

    def cost_terms(self) -> list[tuple[str, str, float]]:
        if self.said.is_plain or self.problem.goal == "finish" or not (whole := self.result.cost):
            return []
        terms = sorted(self.result.cost_terms(), key=lambda term: -term[1])
        return [(words, f"{cost:,}", float(cost) / float(whole)) for words, cost in terms]

    def before_and_after(self) -> list[str]:
        if self.change is None or (before := self.overload_before) is None:
            return []
        present = f"The present plan has {self._units(before)} of overload"
        if self.change.verdict.cost != before:
            present += f" and costs {self.change.verdict.cost:,}"
        sentences = [f"{present}; this schedule has {self.overload:,}." if self.scheduled else f"{present}."]
        if unplanned := len(self.problem.activities) - len(self.change.starts):
            sentences.append(f"The present plan leaves out {self.count(unplanned)}.")
        if self.scheduled:
            sentences.append(self._movement(self.change.moves))
        return [*sentences, self.validity()]

    def _movement(self, moves: dict[str, int]) -> str:
        if not moves:
            return "No activity moves."
        count, furthest = f"{len(moves):,} of {self.count(len(self.bars))}", max(map(abs, moves.values()))
        how = "moves, by" if len(moves) == 1 else "move, by at most"
        return f"{count} {how} {plural(furthest, 'slot')}."

    def resource_table(self, profiles: Sequence[Profile]) -> Table:
        periods = any(each.resource.period > 1 for each in profiles)
        table = {
            "Resource": [each.name for each in profiles],
            "Ideal": [each.ideal for each in profiles],
            "Max": [each.ceiling for each in profiles],
            "Period": [f"{each.resource.period:,}" * periods for each in profiles],
            "Peak": [f"{max(each.load):,}" for each in profiles],
            f"Overloaded {'periods' if periods else 'slots'}": [f"{sum(map(bool, e.overload)):,}" for e in profiles],
            "Overload before": ["" if each.total_before is None else f"{each.total_before:,}" for each in profiles],
            "Overload": [f"{each.total:,}" for each in profiles],
        }
        return {title: cells for title, cells in table.items() if any(cells)}

    def workload_table(self) -> Table:
        loads = self.workloads()
        return {
            "Resource": [each.name for each, _, _ in loads],
            "Ideal": [span(each.ideal, self.words) for each, _, _ in loads],
            "Max": [span(each.max, self.words) for each, _, _ in loads],
            "Work needed": [number(work) for _, work, _ in loads],
            "Room within the ideal": [number(room) for _, _, room in loads],
            "Shortfall": [number(max(0, work - room)) for _, work, room in loads],
        }
