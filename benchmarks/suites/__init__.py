"""The suites, in the order in which they run."""

SUITES = ("weeks", "projects", "heldout", "scale", "plans", "sheets", "startup", "known", "curves", "trust", "page")
WITH_PEERS = ("weeks", "projects")
