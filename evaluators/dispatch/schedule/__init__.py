"""Scheduling over the whole voyage: the battery, and engine starts."""
