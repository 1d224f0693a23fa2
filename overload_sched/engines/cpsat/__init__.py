"""CP-SAT at work on a board, with the models of `overload_sched.cpsat`."""
