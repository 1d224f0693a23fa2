"""One schedule under the search that reshapes tasks. Modes, teams and what is left out stay as they are.

Soft links, the last end and the number of moves may get no worse. Rules, floors and peaks are left to the checker.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from overload_sched.cpsat.sizing import is_fixed
from overload_sched.engines.bending import layout
from overload_sched.engines.bending.layers import Layers, rank
from overload_sched.engines.compiled import Library
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.compiled.network import Clocks, arc_table
from overload_sched.problem.check.shapes import usual_steps
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Link, Schedule, Shape, Step, Task


class Settings(NamedTuple):
    work_a_second: float = 400e6
    slice: int = 4_000_000
    units: int = 8_000_000  # for the shapes of all tasks together
    first: int = 20_000  # work for each task, in the first cooling
    growth: int = 12
    hot: float = 0.6  # of what a slot of a typical task costs
    warm: float = 0.08  # for a schedule that another search has worked on
    cold: float = 0.02
    sweeps: int = 4  # to settle
    faint: float = 1e-3  # of the least cost, for a pause or a move


SETTINGS = Settings()


class Shaper:
    def __init__(self, indexed: Indexed, library: Library, schedule: Schedule, seed: int) -> None:
        self.indexed, self._given, self._layers, self._clocks = (
            indexed,
            schedule,
            Layers(indexed),
            Clocks(indexed.horizon),
        )
        self._modes = {
            k: schedule.mode_of(k, task) for k, task in enumerate(indexed.tasks) if schedule.modes[k] != SKIPPED
        }
        self._ends = {k: indexed.tasks[k].end(mode, schedule.starts[k]) for k, mode in self._modes.items()}
        self._uses: list[Step] = []
        self.arrays = self._arrays()
        self.now, self._kernel = self.arrays.now[0], library.bind("reshape", self.arrays)
        self.now["random"], self.now["faint"] = seed % 2**62, SETTINGS.faint
        self._command(layout.LOAD)

    def _links(self) -> Iterator[Link]:
        starts = self._given.starts
        for link in self.indexed.links:
            if link.cost != 0 and link.before in self._ends and link.after in self._ends:
                source = self._ends[link.before] if link.from_end else starts[link.before]
                target = self._ends[link.after] if link.to_end else starts[link.after]
                yield link._replace(lag=link.lag - max(0, link.shortfall(source, target)) * (link.cost is not None))

    def _row(self, number: int, task: Task, last_end: int, room: int) -> tuple[dict[str, Any], list[int], list[int]]:
        """A movable task's fields, its units, and those that the present plan has."""
        indexed, given = self.indexed, self._given
        start, shape, mode = given.starts[number], given.shapes.get(number), task.modes[given.modes[number]]
        units, usual = list(shape.loads) if shape else [1] * mode.duration, list[int]()
        stays = indexed.max_moves is not None and start == task.planned
        row: dict[str, Any] = {name: getattr(task, name) for name in ("due", "late_cost", "move_cost", "change_cost")}
        row |= {"earliest": start if stays else task.earliest, "latest": start if stays else task.latest}
        row |= {
            "planned": task.planned or 0,
            "has_plan": task.planned is not None,
            "latest_end": min(task.latest_end, last_end),
        }
        row |= {"time": self._clocks.of(task.time), "grid": self._clocks.of(task.time, task.start_times)}
        row |= {"rank": rank(task, start), "span": len(units), "first_use": len(self._uses), "is_movable": 1}
        if task.effort and shape:
            people = [resource for resource, _ in task.effort.who.uses]
            row |= {"is_effort": 1, "work": task.effort.steps, "most": task.effort.most}
            row["option"] = len(self._uses) + people.index(shape.resource)
            self._uses += [Step(resource, 0, 0, amount) for resource, amount in task.effort.who.uses]
            if task.planned is not None:
                usual = usual_steps(indexed.problem, indexed.problem.activities[number], task.planned)
                usual = usual * (rank(task, task.planned) + len(usual) <= rank(task, indexed.horizon))
        else:
            whole = task.as_done(mode, given.teams.get(number, ()))
            self._uses += [step for step in whole.pieces() if step.resource not in self._layers.bands]
            row |= {
                "work": mode.duration,
                "most": 1,
                "least": 1,
                "step": 1,
                "paused": len([*Shape(tuple(units)).runs()]) - 1,
            }
            if split := task.split:
                pauses = max(0, min(split.pauses, mode.duration // split.least - 1))
                row |= {"pauses": pauses, "least": split.least, "step": split.step, "pause_cost": split.cost}
        window = rank(task, task.latest_end) - rank(task, task.earliest)
        wanted = room if task.effort else mode.duration + layout.WIDEST * bool(task.split)
        row |= {
            "room": max(len(units), len(usual), min(window, wanted)),
            "usual_span": len(usual),
            "end_use": len(self._uses),
        }
        return row, units, usual

    def _arrays(self) -> layout.Bending:
        indexed, given, layers, links = self.indexed, self._given, self._layers, list(self._links())
        tasks = table(
            layout.TASK,
            len(indexed.tasks),
            start=given.starts,
            end=[self._ends.get(k, 0) for k in range(len(indexed.tasks))],
        )
        looped = {link.before for link in links if link.before == link.after}
        last_end = max([indexed.deadline, *self._ends.values()]) if indexed.late_cost else indexed.horizon
        rows = {}
        for number, mode in self._modes.items():
            task = indexed.tasks[number]
            if mode.duration and not is_fixed(task) and number not in looped and self._ends[number] <= indexed.horizon:
                rows[number] = self._row(number, task, last_end, SETTINGS.units // len(tasks))
            else:
                for step in mode.pieces():
                    layers.lay(task, step, rank(task, given.starts[number]))
        for name in {name for row, _, _ in rows.values() for name in row}:
            tasks[name][list(rows)] = [row.get(name, 0) for row, _, _ in rows.values()]
        tasks["first_unit"], tasks["first_usual"] = spans(tasks["room"])[0], spans(tasks["usual_span"])[0]
        units, room = np.zeros(tasks["room"].sum(), np.int64), int(tasks["room"].max(initial=0))
        for number, (_, own, _) in rows.items():
            units[tasks["first_unit"][number] :][: len(own)] = own
        self._resource, first, end, amount = np.array(self._uses, np.int64).reshape(-1, 4).T
        uses = table(
            layout.USE, len(first), first_cell=layers.first_cell[self._resource], first=first, end=end, amount=amount
        )
        uses["period"], uses["is_square"] = (
            np.array(layers.periods, np.int64)[self._resource],
            layers.is_square[uses["first_cell"]],
        )
        movable, arcs = np.array(list(rows), np.int64), arc_table(links, tasks, self._clocks)
        wanted = np.append(self._resource, 0)[
            np.where(tasks["is_effort"], tasks["option"], tasks["first_use"])[movable]
        ]
        return layout.Bending(
            table(
                layout.CONTROL,
                1,
                task_count=len(tasks),
                movable_count=len(rows),
                layer_count=layers.ideals.shape[1],
                room=room,
            ),
            tasks,
            uses,
            arcs,
            self._clocks.ticks(),
            units,
            np.array([step for _, _, usual in rows.values() for step in usual], np.int64),
            movable[np.lexsort((tasks["start"][movable], wanted))],
            layers.load,
            layers.ideals.reshape(-1),
            layers.weights.reshape(-1),
            np.zeros(layout.MOST_OUT, layout.SAVED),
            np.zeros(layout.MOST_OUT * room, np.int64),
            *np.zeros((2, room + 1)),
            *np.zeros((2, layout.TABLE)),
            *np.zeros((2, layout.TABLE), np.int64),
        )

    def _command(self, command: int, work: float = SETTINGS.slice) -> None:
        self.now["command"], self.now["work_limit"] = command, self.now["work"] + max(1, int(work))
        self._kernel()

    def stop(self) -> None:
        self.now["stop"] = 1

    @property
    def scale(self) -> float:
        """What a slot of a typical task costs."""
        tasks, uses = self.arrays.tasks[self.arrays.movable], self.arrays.uses
        if not len(tasks := tasks[tasks["first_use"] < tasks["end_use"]]):
            return 1.0
        uses = uses[tasks["first_use"]]
        load = uses["amount"] * np.minimum(tasks["most"], tasks["work"]).astype(float)
        return max(
            1.0,
            float(np.mean(self._layers.weights[uses["first_cell"], :-1].sum(axis=1) * load ** (1 + uses["is_square"]))),
        )

    def anneal(self, work: float, hot: float) -> Iterator[None]:
        began, scale = int(self.now["work"]), self.scale
        while self.now["movable_count"] and not self.now["stop"] and (done := (self.now["work"] - began) / work) < 1:
            self.now["temperature"] = (
                scale * hot * (SETTINGS.cold / hot) ** done if done < 0.95 else SETTINGS.faint / 10
            )
            self._command(layout.ANNEAL, min(SETTINGS.slice, work / 60))
            yield

    def settle(self) -> Iterator[None]:
        """At no cost: few pauses, the present plan where it serves, and overtime spread evenly."""
        self.now["temperature"] = 0
        for _ in range(SETTINGS.sweeps):
            self.now["cursor"], before = 0, self.arrays.units.copy()
            while self.now["cursor"] < self.now["movable_count"]:
                self._command(layout.SETTLE)
                yield
            if np.array_equal(before, self.arrays.units):
                return

    def schedule(self) -> Schedule:
        arrays, shapes = self.arrays, dict(self._given.shapes)
        fields = arrays.tasks[["first_unit", "span", "is_effort", "option", "paused"]].tolist()
        for number in arrays.movable.tolist():
            first, span, is_effort, option, paused = fields[number]
            shapes.pop(number, None)
            if is_effort or paused:
                loads = tuple(arrays.units[first : first + span].tolist())
                shapes[number] = Shape(loads, int(self._resource[option]) if is_effort else -1)
        return self._given._replace(starts=arrays.tasks["start"].tolist(), shapes=shapes)
