"""Measurements, not tests: `scripts/benchmark` prints them."""
