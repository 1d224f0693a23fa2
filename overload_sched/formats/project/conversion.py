"""From MPXJ's objects to MS Project XML. It runs in the child process."""

from typing import Any

from jpype import JClass

from overload_sched.formats.project.java import Converted


def convert(project: Any) -> Converted:
    properties = project.getProjectProperties()
    primavera = properties.getFileApplication() == "Primavera"
    if primavera:
        project.getCustomFields().getOrCreate(JClass("org.mpxj.TaskField").TEXT1).setAlias("Activity ID")
        for task in project.getTasks():
            task.setText(1, task.getActivityID())
            _merge_assignments(task, properties)
    writer = JClass("org.mpxj.mspdi.MSPDIWriter")()
    # Splits and contours live in timephased data. Only MS Project's own is sure to mean the same there.
    writer.setWriteTimephasedData(properties.getFileType() == "MPP")
    stream = JClass("java.io.ByteArrayOutputStream")()
    writer.write(project, stream)
    # The writer renumbers unique IDs that are too large for MS Project, as Primavera's often are.
    rows = {int(task.getID()): int(task.getUniqueID()) for task in project.getTasks()} if primavera else {}
    return Converted(bytes(stream.toByteArray()), rows)


def _merge_assignments(task: Any, properties: Any) -> None:
    """MS Project has no roles, and assigns a resource to a task once. The writer would drop the others."""
    firsts: dict[int, Any] = {}
    for assignment in list(task.getResourceAssignments()):
        if (resource := assignment.getResource() or assignment.getRole()) is None:
            continue
        assignment.setResourceUniqueID(resource.getUniqueID())
        first = firsts.setdefault(int(resource.getUniqueID()), assignment)
        if first is assignment:
            continue
        first.setUnits(JClass("java.lang.Double")(float(first.getUnits() or 0) + float(assignment.getUnits() or 0)))
        for name in ("WORK", "ACTUAL_WORK", "REMAINING_WORK"):
            field = JClass("org.mpxj.AssignmentField").valueOf(name)
            first.set(field, JClass("org.mpxj.Duration").add(first.get(field), assignment.get(field), properties))
        assignment.remove()
