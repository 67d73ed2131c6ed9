"""Modbus devices. Each is described by a TOML profile, not by code."""
