"""MS Project lists a task's people as "Ann[50%],Bo", so a resource's name may hold none of those marks."""

from xml.etree.ElementTree import Element

from overload_sched.formats.project.msproject import mspdi
from overload_sched.plans.model.notes import Remarks

RENAMED = "Renamed, as MS Project allows no comma or square bracket in their names"
_STAND_INS = str.maketrans(",[]", ";  ")  # as in MPXJ's writer


def allowed(name: str) -> str:
    return name.translate(_STAND_INS)


def rename_resources(root: Element) -> list[str]:
    notes = Remarks()
    for resource in root.iterfind("Resources/Resource"):
        if allowed(name := resource.findtext("Name") or "") != name:
            mspdi.update(resource, Name=allowed(name))
            notes.resource(RENAMED, name)
    return notes.sentences()
