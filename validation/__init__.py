"""Predictions beside builders' figures and model tests. `make validation` runs it; docs/validation.md tells of it."""
