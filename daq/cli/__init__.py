"""The `daq` command. Each command imports what it needs when it runs, so that `daq status` starts fast."""
