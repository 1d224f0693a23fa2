"""The child process: a request on standard input, and the answer or an `InputError` on standard output."""

import os
import pickle
import sys
from importlib import import_module
from typing import Any

import jpype

from overload_sched.errors import InputError, address_space, plural, printable, shortage
from overload_sched.formats.decoding import is_utf8
from overload_sched.formats.project import ganttproject, planner
from overload_sched.formats.project.mpxj import mpx_letters
from overload_sched.formats.project.mpxj.conversion import Conversion
from overload_sched.formats.project.mpxj.extraction import Extraction
from overload_sched.formats.project.mpxj.java import Converted, Request, java_cure
from overload_sched.formats.project.msproject import converting as to_msproject
from overload_sched.formats.project.msproject import mpx, mspdi
from overload_sched.formats.project.primavera import converting as to_primavera
from overload_sched.formats.project.primavera.editing import DOCUMENTS
from overload_sched.formats.project.primavera.resources import part_roles, with_shifts
from overload_sched.formats.project.sniffing import Kind, Source
from overload_sched.plans.model.plan import Plan

# A short run on one core, in little address space, that leaves no file behind.
_JVM_OPTIONS = (
    "-Djava.awt.headless=true",
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:ActiveProcessorCount=1",
    "-XX:CompressedClassSpaceSize=128m",
    "-XX:-UsePerfData",
    "-XX:+ErrorFileToStderr",
)
_BESIDE_THE_HEAP = 500  # MB
# Java 17's limits on XML. Java 24 lowers them (JDK-8343006) so far that it refuses 100,001 "&amp;" or an outline
# 100 levels deep. `sniff` has refused a DOCTYPE and deeper nesting already.
_XML_LIMITS = {
    "totalEntitySizeLimit": 50_000_000,
    "maxGeneralEntitySizeLimit": 0,
    "elementAttributeLimit": 10_000,
    "maxElementDepth": 0,
}
_READERS = {
    "mpp": ("mpp.MPPReader", "an MS Project file"),
    "mpx": ("mpx.MPXReader", "an MPX file"),
    "mspdi": ("mspdi.MSPDIReader", "MS Project XML"),
    "pmxml": ("primavera.PrimaveraPMFileReader", "Primavera XML"),
    "xer": ("primavera.PrimaveraXERFileReader", "a Primavera XER file"),
    "gan": ("ganttproject.GanttProjectReader", "a GanttProject file"),
    "planner": ("planner.PlannerReader", "a Planner file"),
}
# Each mends its file for MPXJ, and completes the project that MPXJ makes of it.
_COMPLETED: dict[str, Any] = {"gan": ganttproject.Document, "planner": planner.Document, "mpx": mpx_letters.Document}


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Log4j and the JVM print to standard output
    reply: object
    try:
        start_java()
        reply = answer(pickle.load(sys.stdin.buffer))
    except InputError as error:
        reply = error
    with answers:
        pickle.dump(reply, answers)
    os._exit(0)  # without waiting for the JVM's threads


def answer(request: Request) -> Plan | Converted:
    source = request.source
    try:
        return _extracted(source)[1] if request.convert is None else _converted(source, request.convert)
    except InputError:
        raise
    except Exception as error:  # Java's, or Python's over a value that MPXJ let through
        if cause := shortage(_innermost(error)):
            if "heap space" in str(_innermost(error)) and not address_space():
                cause = "Java ran out of memory. Give it more, as with JAVA_TOOL_OPTIONS=-Xmx8g"
            raise InputError(cause) from None
        task = f"be {'turned into' if request.convert else 'read as'} {_READERS[request.convert or source.kind][1]}"
        cure = "It may be damaged, cut short or locked by a password. Save it again from its tool"
        raise InputError(f"the file cannot {task} ({_reason(error)}). {cure}") from None


def start_java() -> None:
    import_module("mpxj")  # puts its jars on the class path
    limit = address_space()  # Java would take half of it for its heap, and leave too little for the rest
    heap = [f"-Xmx{max(32, ((limit >> 20) - _BESIDE_THE_HEAP) // 2)}m"] if limit else []
    try:
        jpype.startJVM(*_JVM_OPTIONS, *heap, convertStrings=True)
    except (OSError, ValueError, RuntimeError, jpype.JVMNotSupportedException) as error:
        missing = f"reading a project file needs Java, and none was found that runs. {java_cure()}"
        is_short = limit and not isinstance(error, jpype.JVMNotFoundException | jpype.JVMNotSupportedException)
        raise InputError(shortage(MemoryError() if is_short else error) or missing) from None
    for name, most in _XML_LIMITS.items():
        jpype.JClass("java.lang.System").setProperty(f"jdk.xml.{name}", str(most))


def _innermost(error: Any) -> Any:
    while isinstance(error, jpype.JException) and error.getCause() is not None:
        error = error.getCause()
    return error


def _reason(error: Any) -> str:
    """The innermost message, without Java's class names."""
    if not isinstance(error, jpype.JException):
        return "bad data"
    message = _innermost(error).getMessage() or ""
    return printable(message)[:200] if message and "java." not in message and "org." not in message else "bad data"


def _projects(source: Source, content: bytes) -> tuple[list[Any], list[str]]:
    """And notes on what had to be assumed."""
    reader = jpype.JClass(f"org.mpxj.{_READERS[source.kind][0]}")()
    if source.kind in _COMPLETED and (source.kind != "mpx" or source.encoding):
        document = _COMPLETED[source.kind](content)
        return [document.completed(reader.read(_stream(document.for_mpxj())))], document.notes
    if source.kind == "mpp":
        reader.setReadPresentationData(False)
    if source.kind == "xer" and is_utf8(content):  # otherwise MPXJ takes it for Windows-1252, as P6 writes it
        reader.setCharset(jpype.JClass("java.nio.charset.StandardCharsets").UTF_8)
    if source.kind in DOCUMENTS:
        reader.setLinkCrossProjectRelations(True)
    projects = [project for project in reader.readAll(_stream(content)) if project is not None]
    if not projects:
        raise InputError("the file holds no project")
    return projects, []


def _stream(content: bytes) -> Any:
    return jpype.JClass("java.io.ByteArrayInputStream")(content)


def _extracted(source: Source) -> tuple[Extraction, Plan]:
    """A baseline is a copy of a project, and no further work."""
    document = DOCUMENTS[source.kind](source.content) if source.kind in DOCUMENTS else None
    projects, notes = _projects(source, document.serialise() if document and part_roles(document) else source.content)
    current = [each for each in projects if not each.getProjectProperties().getProjectIsBaseline()]
    barred = document.barred() if document else mspdi.barred(source.content) if source.kind == "mspdi" else ()
    extraction = Extraction(current or projects, source.kind, barred)
    plan = mpx.with_times(extraction.plan()) if source.kind == "mpx" else extraction.plan()
    plan = with_shifts(plan, document) if document else plan
    plan.notes.extend(notes)
    if baselines := len(projects) - len(extraction.projects):
        plan.notes.append(f"Not levelled: {plural(baselines, 'baseline')}.")
    elif (lost := source.links - len(plan.links)) > 0:
        plan.notes.append(f"Left out: {plural(lost, 'link')} that the file repeats, or with an end outside it.")
    return extraction, plan


def _converted(source: Source, kind: Kind) -> Converted:
    conversion = Conversion(*_extracted(source))
    content = to_msproject.convert(conversion) if kind == "mspdi" else to_primavera.convert(conversion, kind)
    return Converted(content, _extracted(Source(kind, content))[1], conversion.notes.sentences())


if __name__ == "__main__":
    main()
