"""The running programs: the daemon with its control socket and feed, the simulators, the demo."""
