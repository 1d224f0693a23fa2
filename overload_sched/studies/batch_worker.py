"""The far end of a batch: a request in, a result out, both as JSON. Run as a program, it serves one request a line."""

import json
import os
import queue
import threading
from importlib import import_module
from typing import TextIO

from overload_sched.errors import InputError
from overload_sched.formats import json_text
from overload_sched.problem.model.fields import from_mapping
from overload_sched.problem.model.problem import Problem
from overload_sched.solving.pipeline import solve


def answer(request: str, cores: int, stop: threading.Event | None = None) -> str:
    """The result file's content, or an object that says under "invalid" or "failed" why there is none."""
    try:
        import_module("ortools.sat.python.cp_model")  # or a worker's first file would pay for it out of its limit
        asked = json.loads(request)
        problem = from_mapping(Problem, asked["problem"])
        return json_text.line(solve(problem, workers=cores, stop=stop, **asked["options"]).to_dict())
    except InputError as error:
        return json.dumps({"invalid": str(error)})
    except Exception as error:  # it must cost no other file its result
        return json.dumps({"failed": f"the solve failed with {type(error).__name__}: {error}"})


def serve() -> None:
    # The pipes move off the standard streams, where a library's chatter or a child process could reach them.
    requests, replies = os.fdopen(os.dup(0), encoding="ascii"), os.fdopen(os.dup(1), "w", encoding="ascii")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    inbox: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    while True:
        cores, request = inbox.get().split(" ", 1)
        replies.write(answer(request, int(cores)) + "\n")
        replies.flush()


def _listen(requests: TextIO, inbox: queue.SimpleQueue[str]) -> None:
    for line in requests:
        inbox.put(line)
    os._exit(0)  # the batch has ended or was killed, so nobody waits for the solve in hand


if __name__ == "__main__":
    serve()
