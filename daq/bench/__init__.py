"""What the user writes down about a bench, and the clock that it runs on."""
