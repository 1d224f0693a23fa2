"""Opens the work of a role to the resources that have that role."""

from dataclasses import replace

from overload_sched.errors import quoted
from overload_sched.plans.model.plan import Assignment, Plan


def opened(plan: Plan) -> Plan:
    """Two units of a role become two of its members, if it has so many."""
    unstaffed: dict[str, None] = {}

    def open_to_members(each: Assignment) -> Assignment:
        role = plan.resources.get(each.resource)
        if role is None or role.kind != "role":
            return each
        if not role.members:
            unstaffed[role.name] = None
            return each
        count = round(each.units) if each.units % 1 == 0 and 1 < each.units <= len(role.members) else 1
        work = each.work and each.work / count
        stretches = tuple(stretch._replace(work=stretch.work / count) for stretch in each.stretches)
        shared = replace(each, units=each.units / count, work=work, stretches=stretches, count=count)
        return replace(shared, resource=role.members[0], among=role.members, role=role.uid)

    tasks = [replace(task, assignments=tuple(map(open_to_members, task.assignments))) for task in plan.tasks]
    notes = [f"No resource has the role {quoted(name)}, so it is levelled as it stands." for name in unstaffed]
    return replace(plan, tasks=tasks, notes=[*plan.notes, *notes])
