"""The run engine, its steps, and the shape that every procedure has."""
