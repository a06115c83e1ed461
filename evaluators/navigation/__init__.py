"""Voyages with a clock: what each design meets at sea, where and when it gets there."""
