"""Simulators: physics in `scenes`, wire protocols in `devices`. Nothing here imports daq or drivers."""
