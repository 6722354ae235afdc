"""The groups of the speed benchmarks, one module for each topic."""
