"""Checked mode has a library of its own, so each test here is a process with that setting."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from overload_sched import generate
from overload_sched.engines.annealing.encode import encoded
from overload_sched.engines.annealing.walker import Walker
from overload_sched.engines.compiled import build, cache, load
from overload_sched.problem.numeric.indexed import Indexed

cache.LIBRARIES = ("annealing",)
build.main()
indexed = Indexed.of(generate(seed=1))
arrays = encoded(indexed)
{fault}
walker = Walker(load("annealing"), indexed, arrays, 1)
walker.load(walker.scattered(np.random.default_rng(0)))
"""


def test_each_kind_of_fault_is_named():
    faults = {
        "": "",
        "arrays = arrays._replace(excess=arrays.excess[:5])": "is outside Search.excess, of length 5",
        "arrays = arrays._replace(order=arrays.order.astype(np.int32))": "Search.order must be a flat, unbroken array",
        "arrays.now['cost'] += 1": "the running cost is",
    }
    for fault, words in faults.items():
        command, environment = (
            [sys.executable, "-c", SCRIPT.format(fault=fault)],
            {**os.environ, "OVERLOAD_SCHED_CHECKED": "1"},
        )
        done = subprocess.run(command, capture_output=True, text=True, env=environment)
        assert (bool(done.returncode), words in done.stderr) == (bool(fault), True), done.stderr
