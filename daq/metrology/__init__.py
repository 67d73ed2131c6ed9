"""Pure mathematics: no files, no clock, no instruments."""
