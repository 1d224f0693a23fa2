"""The peers. Each module has `solve(problem, time_limit, workers) -> Claim`, and counts model building in the limit."""
