"""Random plans with part-timers, progress and summaries: as a task list, and as a tool would hold them."""

from dataclasses import replace

from hypothesis import strategies as st

from overload_sched.plans.model.plan import Assignment
from tests.plans.made import DAY, STANDARD, at, crew, link, plan_of, task

PEOPLE = ["Ann", "Bo", "Cy"]


@st.composite
def drawn_tasks(draw, most=6):
    """Each is (start, days, person, units, predecessor, phase). The links hold."""
    tasks = []
    for k in range(draw(st.integers(2, most))):
        before = draw(st.none() | st.integers(0, k - 1)) if k else None
        start = draw(st.integers(0, 2)) + (0 if before is None else sum(tasks[before][:2]))
        who = draw(st.integers(0, 2)), draw(st.sampled_from([1, 1, 0.5, 0.25]))
        tasks.append((start, draw(st.integers(1, 3)), *who, before, draw(st.integers(0, 1))))
    return tasks


@st.composite
def task_lists(draw):
    """The text of a CSV file, and its flags."""
    tasks, today = draw(drawn_tasks()), draw(st.sampled_from([0, 0, 2]))
    lines = ["ID,Outline level,Task,Start,Duration,Predecessors,Resources,% Complete"]
    for phase in sorted({each[-1] for each in tasks}):
        lines.append(f"{20 + phase},1,Phase {phase},,,,,")
        for k, (start, days, person, units, before, own) in enumerate(tasks):
            done = min(days, max(0, today - start)) / days
            cells = [
                k + 1,
                2,
                f"Job {k}",
                STANDARD.next_start(at(start)).date(),
                f"{days} days",
                "" if before is None else before + 1,
            ]
            lines += [",".join(map(str, [*cells, f"{PEOPLE[person]}[{units:.0%}]", f"{done:.0%}"]))] * (own == phase)
    end = at(max(start + days for start, days, *_ in tasks) + draw(st.integers(0, 2))).date()
    flags = ["--horizon", str(end), "--ideal", "1", "--ideal", f"{PEOPLE[tasks[0][2]]}=0.5"]
    return "\n".join(lines) + "\n", flags + ["--today", str(STANDARD.next_start(at(today)).date())] * bool(today)


@st.composite
def tool_plans(draw, most=6):
    """Its phases have people of their own, and one may be a level of effort that ends a day after its work."""
    drawn, tasks, links = draw(drawn_tasks(most)), [], []
    for phase in sorted({each[-1] for each in drawn}):
        own = {k + 1: each for k, each in enumerate(drawn) if each[-1] == phase}
        first, last = min(each[0] for each in own.values()), max(sum(each[:2]) for each in own.values())
        owner, is_effort = (Assignment(draw(st.integers(1, 3)), draw(st.sampled_from([1, 0.5]))),), draw(st.booleans())
        tasks.append(
            task(
                20 + phase,
                first,
                last + is_effort - first,
                kind="effort" if is_effort else "summary",
                assignments=owner,
            )
        )
        for uid, (start, days, person, units, before, _) in own.items():
            made = task(
                uid, start, days, assignments=(Assignment(person + 1, units),), parent=None if is_effort else 20 + phase
            )
            if not start and days > 1 and draw(st.booleans()):
                made = replace(made, started=True, resume=STANDARD.next_start(at(1)), remaining=(days - 1) * DAY)
            tasks.append(made)
            links += [] if before is None else [link(before + 1, uid)]
            links += [link(uid, 20 + phase, "SS"), link(uid, 20 + phase, "FF", days=1)] * is_effort
    people = [crew(uid=k + 1, name=name) for k, name in enumerate(PEOPLE)]
    return plan_of([*tasks, task(30, 0, max(sum(each[:2]) for each in drawn) + 3)], links, people)
