"""Every key of a study file, with its type, range and default."""
