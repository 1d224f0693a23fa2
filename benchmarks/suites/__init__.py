"""The suites, in the order in which they run."""

SUITES = ("weeks", "projects", "heldout", "scale", "plans", "startup", "known", "curves", "trust", "page")
WITH_PEERS = ("weeks", "projects")
