"""Instrument drivers and the links they talk over. Nothing here imports daq or sims."""
