"""The voyage: its columns, and the tables and tracks that it is read from."""
