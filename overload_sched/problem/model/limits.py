"""The stated limits. Below them no sum overflows 64 bits; docs/limits.md lists them for users."""

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
NESTING = 20
NAME_LENGTH = 1_000
HORIZON = 1_000_000
ACTIVITIES = 200_000
RESOURCES = 10_000
PRECEDENCES = 2_000_000
CELLS = 20_000_000  # slots times resources
RULE_TERMS = 5_000_000  # cost variables read by all rules together, counted once per window
AUTOMATON_STATES = 10_000
WORKERS = 1_024
MAGNITUDE = 1_000_000_000  # any one number
PLACES = 9  # after the decimal point
WORST_COST = 10**18  # with every activity at once in every slot
