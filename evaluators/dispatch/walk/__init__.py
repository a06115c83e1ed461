"""The load split of a plant with one link between one kind of shaft and one bus: a single walk along that link."""
