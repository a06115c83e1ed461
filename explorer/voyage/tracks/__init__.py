"""Voyages from AIS exports and from time series of speed or power."""

from explorer.voyage.tracks.condense import condense
from explorer.voyage.tracks.layouts import is_track
from explorer.voyage.tracks.reader import read_track
from explorer.voyage.tracks.track import Particulars, State, Track

__all__ = ["Particulars", "State", "Track", "condense", "is_track", "read_track"]
