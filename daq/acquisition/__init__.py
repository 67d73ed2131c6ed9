"""Sampling on a grid, looking after instruments, and the only way to move an output."""
