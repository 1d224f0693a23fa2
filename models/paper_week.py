"""Petit and Poder's week: five days of seven hours, a crew of three, and up to four hired hands."""

from overload_sched import Activity, Problem, Resource, rules, solve

# Hours and people.
WORK = [(2, 3), (3, 1), (4, 2), (1, 3), (4, 3), (2, 2), (3, 2), (4, 1), (1, 1), (3, 3), (2, 1), (4, 2)] * 2

week = Problem(
    name="The paper's week",
    horizon=5 * 7,
    resources=[Resource("crew", ideal=3, max=7)],
    activities=[Activity(f"job {k}", hours, {"crew": people}) for k, (hours, people) in enumerate(WORK, 1)],
    rules=[
        rules.AtMostOverloaded(window=7, count=3),  # at most three overloaded hours a day,
        rules.AtMostOverloaded(window=7, count=1, above=1),  # only one of them by more than one person,
        rules.NotAcrossBoundary(window=7),  # and no late finish before an early start
    ],
)
result = solve(week)

print(result)
for day in range(5):
    print(f"day {day + 1}:", *result.overload["crew"][7 * day : 7 * day + 7])
