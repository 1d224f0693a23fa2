"""Runs the command line from a clone: `python cli.py solve instances/week.json`."""

from overload_sched.cli import main

if __name__ == "__main__":
    main()
