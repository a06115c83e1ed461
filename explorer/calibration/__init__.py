"""Bring a study into line with the records of a ship in service."""
