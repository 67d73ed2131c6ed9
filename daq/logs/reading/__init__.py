"""From a file as a logger or a spreadsheet saved it to channels of samples."""
