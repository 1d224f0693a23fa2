"""A studio's month. Each job is so many hours, at any pace before its due date, by one of those who can do it."""

from overload_sched import Activity, Calendar, Effort, Precedence, Problem, Resource, solve

DESIGNERS, WRITERS = ["Ana", "Ben"], ["Cleo", "Ben"]


def job(name: str, hours: int, who: list[str], first_day: int, due_day: int, most: int = 8) -> Activity:
    return Activity(name, effort=Effort(who, hours, most), release=first_day - 1, due=due_day)


month = Problem(
    name="March at the studio",
    horizon=20,
    calendar=Calendar("2027-03-01"),
    parts=8,  # loads count hours, and one person's day is 8 of them
    resources=[
        Resource("Ana", ideal=8, max=12),
        Resource("Ben", ideal=[8] * 10 + [0] * 5 + [8] * 5, max=[12] * 10 + [0] * 5 + [12] * 5),  # a week's leave
        Resource("Cleo", ideal=[6, 6, 6, 6, 0] * 4, max=[8, 8, 8, 8, 0] * 4),  # never on a Friday
    ],
    activities=[
        job("bakery: concept", 30, DESIGNERS, 1, 5),
        job("bakery: copy", 24, WRITERS, 1, 10),
        job("bakery: artwork", 48, DESIGNERS, 4, 14),
        job("museum: interviews", 20, ["Cleo"], 1, 8, most=4),
        job("museum: text", 44, WRITERS, 5, 17),
        job("museum: layout", 56, DESIGNERS, 9, 20),
        job("bank: report", 64, ["Ana"], 1, 15),
        job("bank: charts", 36, DESIGNERS, 6, 15),
        job("retainer", 40, WRITERS, 1, 20, most=4),
        Activity("pitch", 1, {"Ana": 8, "Ben": 8}, start=7),
    ],
    precedences=[
        Precedence("bakery: concept", "bakery: artwork"),
        Precedence("museum: interviews", "museum: text"),
        Precedence("museum: text", "museum: layout", "SS", 4),
    ],
)
result = solve(month)

print(result)
for name, effort in result.efforts.items():
    days = [0] * result.starts[name] + effort["load"]
    print(f"{name:20}{effort['resource']:6}", *(f"{hours or '.':>2}" for hours in days))
