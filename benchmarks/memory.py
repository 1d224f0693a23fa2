"""Peak memory. Run as a program, it is `overload-sched` under a cap of 4 GB, and prints its peak last."""

import atexit
import re
import sys
from pathlib import Path

CAP_BYTES = 4_000_000_000


def peak_megabytes() -> float:
    # On Linux, getrusage would also count the parent that this process was forked from.
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(peak[1]) * 1024 / 1e6
    import resource  # not at the top, so that the reports can be imported on Windows

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


if __name__ == "__main__":
    import resource

    from overload_sched.cli import main

    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    atexit.register(lambda: print(peak_megabytes()))
    main()
