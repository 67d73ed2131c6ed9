"""Data acquisition and verification for a temperature metrology bench."""

__version__ = "0.1.0"
