"""Each module here offers an `app`, whose commands become those of `daq`."""
