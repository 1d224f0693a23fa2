"""MPXJ as a second opinion, in a process of its own: `copy PLAN FOLDER`, or `look FILE...`."""

import json
import sys
from importlib import import_module

import jpype


def tasks_of(project):
    return {
        task.getName(): {
            "start": str(task.getStart()),
            "finish": str(task.getFinish()),
            "parent": task.getParentTask() and task.getParentTask().getName(),
            "links": sorted(link.getPredecessorTask().getName() for link in task.getPredecessors()),
            "units": {
                a.getResource().getName(): a.getUnits() for a in task.getResourceAssignments() if a.getResource()
            },
        }
        for task in project.getTasks()
    }


def look(*paths):
    """Each file's tasks as they are written, and after MPXJ has scheduled them in the way of MS Project."""
    found, nothing = [], jpype.JClass("org.mpxj.Duration").getInstance(0, jpype.JClass("org.mpxj.TimeUnit").DAYS)
    for path in paths:
        project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(path)
        written = tasks_of(project)
        for task in project.getTasks():  # the scheduler needs these, which MS Project fills in
            task.setDuration(task.getDuration() or nothing)
            task.setActualDuration(task.getActualDuration() or nothing)
            task.setRemainingDuration(task.getRemainingDuration() or task.getDuration())
            task.setConstraintType(
                task.getConstraintType() or jpype.JClass("org.mpxj.ConstraintType").AS_SOON_AS_POSSIBLE
            )
        jpype.JClass("org.mpxj.cpm.MicrosoftScheduler")().schedule(
            project, project.getProjectProperties().getStartDate()
        )
        found.append({"written": written, "scheduled": tasks_of(project)})
    return found


def copy(path, folder):
    for name, kind in (("plan.xer", "XER"), ("p6.xml", "PMXML"), ("plan.mpx", "MPX")):
        project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(path)
        writer = jpype.JClass("org.mpxj.writer.UniversalProjectWriter")
        writer(jpype.JClass("org.mpxj.writer.FileFormat").valueOf(kind)).write(project, f"{folder}/{name}")


if __name__ == "__main__":
    import_module("mpxj")
    jpype.startJVM("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", convertStrings=True)
    print(json.dumps({"look": look, "copy": copy}[sys.argv[1]](*sys.argv[2:])))
