"""The benchmark: the product and its peers on the same cases, cores and time limit. Run `python -m benchmarks`."""
