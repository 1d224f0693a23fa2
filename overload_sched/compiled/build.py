"""Compiles every library into a cache folder: `python -m overload_sched.compiled.build [FOLDER]`."""

from overload_sched.engines.compiled.build import main

if __name__ == "__main__":
    main()
