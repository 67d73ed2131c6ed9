"""Tables of samples in and out: loggers' files and exports."""
