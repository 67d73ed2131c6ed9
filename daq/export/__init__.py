"""Stored samples as CSV, xlsx or a chart."""
