"""Five people refit a shop in two weeks. Each job goes to whoever has the skill, and the sign can wait."""

from overload_sched import Activity, Choice, Precedence, Problem, Resource, WorkingTime, solve

SKILLS = {
    "Ann": {"wiring", "joinery"},
    "Bo": {"joinery", "painting"},
    "Cy": {"plumbing", "painting"},
    "Di": {"wiring", "plumbing"},
    "Ed": {"painting"},
}
HALF_TIME = {"Ed"}


def job(name: str, days: int, skill: str, hands: int = 1, share: float = 1, skip_cost: float | None = None) -> Activity:
    team = Choice.skilled(skill, SKILLS, count=hands, units=share)
    return Activity(name, days, choices=[team], working_time="weekdays", skip_cost=skip_cost)


refit = Problem(
    name="Shop refit",
    horizon=12,
    working_times={"weekdays": WorkingTime([(0, 5)], repeat=7)},
    resources=[Resource(name, ideal=0.5 if name in HALF_TIME else 1, max=1.5, weight=240) for name in SKILLS],
    activities=[
        job("rewire", 4, "wiring", hands=2),
        job("pipes", 4, "plumbing"),
        job("partitions", 3, "joinery", hands=2),
        job("counter", 4, "joinery"),
        job("sink", 2, "plumbing"),
        job("lights", 2, "wiring"),
        job("walls", 3, "painting", hands=3, share=0.5),
        job("sign", 5, "joinery", skip_cost=300),
    ],
    precedences=[
        Precedence("rewire", "partitions"),
        Precedence("partitions", "walls"),
        Precedence("partitions", "lights"),
        Precedence("pipes", "sink"),
        Precedence("counter", "sink"),
    ],
)
result = solve(refit)

print(result)
print(result.schedule().to_string(index=False))
print("Left out:", ", ".join(result.skipped) or "nothing")
