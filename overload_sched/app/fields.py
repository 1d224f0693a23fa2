"""What the page calls each option, and where it stands in the form."""

from typing import Any

from overload_sched.options import OPTIONS, Option

SECONDS = "Search for, s"

_GROUPS = {
    "goal": {"goal": "Goal", "start_date": "First day", "horizon": "Deadline"},
    "crew": {"ideal": "Available", "maximum": "At most", "rate": "Rate"},
    "week": {
        "today": "Today",
        "freeze_until": "Freeze until",
        "max_moves": "Most tasks to move",
        "keep_float": "Days of float to keep",
        "keep_due": "Keep due dates",
    },
    "rules": {"max_overtime": "Most overtime", "rules": "Rules"},
    "steering": {"pins": "Pins", "cures": "Changes taken"},
    "freedom": {
        "flexible": "Work at any pace",
        "split": "Pauses in a task",
        "open_roles": "Share out roles",
        "keep_manual": "Keep manual tasks",
        "relevel": "Lift earlier levelling",
    },
    "scope": {
        "project": "Only the project",
        "move_projects": "Move only",
        "leave_out": "Leave out",
        "resources": "Level only",
        "skip_resources": "Do not level",
    },
    "costs": {"penalty": "Price of overload", "change_cost": "Cost of a move", "move_cost": "Cost per step moved"},
    "calendar": {
        "per": "Count overtime",
        "work_days": "Working days",
        "work_hours": "Working hours",
        "holidays": "Holidays",
        "slot": "Step of time",
    },
    "file": {"columns": "Columns", "sheet": "Sheet", "date_order": "Order of dates", "encoding": "Encoding"},
}
LABELS = {name: label for group in _GROUPS.values() for name, label in group.items()}
CHOICES = {
    "goal": {
        "overload": "The least overtime",
        "money": "The least money",
        "smooth": "The most even load",
        "peak": "The fewest extra hands",
        "finish": "The earliest finish",
    },
    "per": {"slot": "moment by moment", "day": "by the day", "week": "by the week"},
    "date_order": {"dmy": "03/04 is 3 April", "mdy": "03/04 is 4 March"},
    "penalty": {"linear": "each hour alike", "quadratic": "peaks cost more"},
}
_NUMBERS = ("N", "DAYS")
_EXAMPLES = {
    "work_days": "mon-fri",
    "work_hours": "08:00-12:00, 13:00-17:00",
    "slot": "day, hour or 15min",
    "max_overtime": "8h/week, Ann=2h/day",
    "pins": "ID or ID=2027-03-01",
    "holidays": "2027-12-25",
}

# What a column of a task list most often holds. The other roles follow under their own names.
USUAL_ROLES = {
    "name": "Task",
    "id": "ID",
    "duration": "Duration",
    "work": "Hours of work",
    "start": "Start",
    "finish": "Finish",
    "due": "Due date",
    "resources": "Who does it",
    "resource": "How many of this resource",
    "predecessors": "Predecessors",
    "progress": "Percent complete",
    "ignore": "Ignore it",
}


def label(name: str) -> str:
    return LABELS.get(name) or name.replace("_", " ").capitalize()


def _control(option: Option) -> str:
    if option.form != "one":
        return option.form
    if option.choices:
        return "choice"
    if option.metavar == "DATE":
        return "date"
    return "number" if option.metavar in _NUMBERS and option.name not in _EXAMPLES else "text"


def for_page() -> list[dict[str, Any]]:
    """A field for each option. One that has no place yet stands with what the solve is free to do."""
    groups = {name: group for group, names in _GROUPS.items() for name in names}
    options = [OPTIONS[name] for name in {**groups, **OPTIONS} if name in OPTIONS]
    return [
        {
            "name": each.name,
            "label": label(each.name),
            "group": groups.get(each.name, "freedom"),
            "control": _control(each),
            "choices": CHOICES.get(each.name, {}) | {k: k for k in each.choices if k not in CHOICES.get(each.name, ())},
            "help": each.help.partition("  [default")[0],
            "example": _EXAMPLES.get(each.name, ""),
            "forPlans": each.for_plans,
        }
        for each in options
    ]
