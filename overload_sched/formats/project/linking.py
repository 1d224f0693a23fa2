"""Links as precedences: lags in slots, and the links of summary tasks handed down to their work."""

from collections import Counter
from datetime import timedelta
from typing import Any

from overload_sched.formats.project.placing import Placed, Placing, edge_task
from overload_sched.formats.project.plan import Link, Task
from overload_sched.formats.project.timeline import TOLERANCE, advanced, is_whole, nearest

# Past this many precedences for one side of a summary task, a milestone stands for that side.
MOST_DIRECT = 200


class Linking:
    def __init__(self, placing: Placing, links: list[Link]) -> None:
        self.outline, self.placed, self.timeline, self.notes = (
            placing.outline,
            placing.placed,
            placing.own,
            placing.notes,
        )
        self.gates: dict[tuple[int, str], Placed] = {}
        self._lags: dict[tuple[str, str, str], int] = {}
        self._taken = set(self.outline.names.values())
        self._fan: Counter[tuple[int, str]] = Counter()
        usable = [link for link in links if self._is_usable(link)]
        for link in usable:
            sources = len(self.outline.under[link.before]) if link.type[0] == "F" else 1
            targets = len(self.outline.under[link.after]) if link.type[1] == "S" else 1
            self._fan[link.before, "F"] += sources * targets * (link.type[0] == "F")
            self._fan[link.after, "S"] += sources * targets * (link.type[1] == "S")
        for link in usable:
            targets_of_link = self._ends(link, link.after, link.type[1], "S")
            for before in self._ends(link, link.before, link.type[0], "F"):
                for after in targets_of_link:
                    self._connect(link, before, after)

    def precedences(self) -> list[dict[str, Any]]:
        return [
            dict(zip(("before", "after", "type", "lag"), (*key, lag), strict=True)) for key, lag in self._lags.items()
        ]

    def _note(self, cause: str, link: Link) -> None:
        self.notes.link(cause, self.outline.names[link.before], self.outline.names[link.after])

    def _is_usable(self, link: Link) -> bool:
        before, after = self.outline.tasks[link.before], self.outline.tasks[link.after]
        if not (self.outline.under[before.uid] and self.outline.under[after.uid]):
            self._note("Left out with the task at one end", link)
            return False
        if any(
            each is upper for upper, lower in ((before, after), (after, before)) for each in self.outline.lineage(lower)
        ):
            self._note("Left out, as they tie a task to itself or to its own summary task", link)
            return False
        return True

    def _ends(self, link: Link, uid: int, side: str, shared_side: str) -> list[Placed]:
        """The activities that stand for one end of a link. All work shares a summary's wait and its finish."""
        under = self.outline.under[uid]
        if len(under) > 1 and side != shared_side:
            self._note("From a summary's start or to its finish, and tied to the task that is there now", link)
            return [self.placed[edge_task(under, side).uid]]
        if len(under) > 1 and self._fan[uid, side] > MOST_DIRECT:
            if (uid, side) not in self.gates:
                self.gates[uid, side] = self._gate(uid, side, under)
            return [self.gates[uid, side]]
        return [self.placed[task.uid] for task in under]

    def _gate(self, uid: int, side: str, under: list[Task]) -> Placed:
        """A milestone before all of a summary's work that can still move, or after all of its work."""
        work = [each for task in under if not (each := self.placed[task.uid]).fixed or side == "F"]
        name = f"{self.outline.names[uid][:900]} ({'start' if side == 'S' else 'finish'})"
        while name in self._taken:
            name += f" #{uid}"
        self._taken.add(name)
        self.notes.task("Milestones added to carry the links of large summary tasks", name)
        gate = Placed(name, 0, {}, None)
        if dated := [each for each in work if each.points]:
            edge = min if side == "S" else max
            outermost = edge(dated, key=lambda each: (each.points[side].slot, each.points[side].moment))
            gate.points = dict.fromkeys("SF", outermost.points[side])
            gate.planned = edge((each.planned or 0) + each.duration * (side == "F") for each in dated)
        elif not work:  # all of it has started, so nothing waits
            first = self.placed[edge_task(under, side).uid]
            gate.points, gate.planned, gate.fixed = dict.fromkeys("SF", first.points[side]), first.planned, True
        for each in work:
            self._add(*((gate, each) if side == "S" else (each, gate)), "FS", 0)
        return gate

    def _connect(self, link: Link, before: Placed, after: Placed) -> None:
        lag = self._lag(link, before)
        if before.points and after.points:
            source, target = before.points[link.type[0]], after.points[link.type[1]]
            reach = advanced(link.calendar, source.moment, link.minutes)
            holds = self.timeline.position(reach) <= self.timeline.position(target.moment) + TOLERANCE
            gap = target.slot - source.slot
            if not holds and after.fixed:
                self._note("Left out, as work that has started or is kept in place breaks them", link)
                return
            if not holds and not after.overrides_links:
                self._note("Broken by the present plan, and kept", link)
            elif gap < lag:
                lag = gap
                reason = "within a slot" if holds else "for a date constraint that overrides them"
                if link.calendar == self.timeline.work or not holds:
                    self._note(f"Lags shortened to fit the present plan, {reason}", link)
        self._add(before, after, link.type, lag)

    def _lag(self, link: Link, before: Placed) -> int:
        """A lag on another calendar covers more slots in some weeks than in others. This is the most it covers."""
        if not link.minutes:
            return 0
        timeline = self.timeline
        if link.calendar == timeline.work:
            if not is_whole(slots := link.minutes / timeline.slot_minutes):
                self._note(f"Lags rounded to whole {timeline.calendar.slot}s", link)
            return nearest(slots)
        kind = "in elapsed time" if link.calendar.elapsed else "on another calendar"
        self._note(f"Lags {kind}, turned into a fixed number of slots that the present plan meets", link)
        now = before.points[link.type[0]].moment if before.points else timeline.moment(0, closing=False)
        anchors = (now + timedelta(days=days) for days in range(7))
        return max(timeline.slot(advanced(link.calendar, each, link.minutes)) - timeline.slot(each) for each in anchors)

    def _add(self, before: Placed, after: Placed, kind: str, lag: int) -> None:
        key = (before.name, after.name, kind)
        self._lags[key] = max(lag, self._lags.get(key, lag))
