"""The suites, in the order in which they run."""

SUITES = (
    "large",
    "answers",
    "bending",
    "networks",
    "weeks",
    "projects",
    "heldout",
    "published",
    "dropin",
    "finish",
    "peaks",
    "teams",
    "scale",
    "plans",
    "sheets",
    "startup",
    "known",
    "curves",
    "trust",
    "page",
)
PRODUCT = "overload-sched"

# The peers that can state each suite's problems.
RIVALS = {
    "large": ("release-0.2", "cp-sat-starts"),
    "bending": ("cp-sat-efforts", "highs-efforts"),
    "networks": ("release-0.2", "cp-sat-intervals"),
    "weeks": ("cp-sat", "scip", "highs", "choco"),
    "projects": ("cp-sat", "scip", "highs", "choco"),
    "published": ("cp-sat", "release-0.1"),
    "dropin": ("cp-sat",),
    "finish": ("cp-sat-intervals", "pyjobshop", "cp-optimizer"),
    "peaks": ("cp-sat-intervals",),
    "teams": ("cp-sat-intervals",),
}
