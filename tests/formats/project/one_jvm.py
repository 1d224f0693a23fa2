"""Answers many requests in one process, as starting Java takes most of a read's time. It also runs the judge."""

import os
import pickle
import sys
from importlib.machinery import SourceFileLoader
from types import ModuleType

from overload_sched.errors import InputError
from overload_sched.formats.project.mpxj import child


def judged(script, original, written, resources):
    SourceFileLoader("judge", str(script)).exec_module(judge := ModuleType("judge"))
    return judge.judge(original, written, resources)


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    child.start_java()
    while sys.stdin.buffer.peek(1):
        request = pickle.load(sys.stdin.buffer)
        try:
            answer = judged(*request) if isinstance(request, tuple) else child.answer(request)
        except (InputError, SystemExit) as error:
            answer = InputError(str(error)) if isinstance(error, SystemExit) else error
        pickle.dump(answer, answers)
        answers.flush()
    os._exit(0)
