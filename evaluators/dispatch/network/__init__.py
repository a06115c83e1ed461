"""The load split of any plant: each component offers the ways in which it can run, and a search picks one of each."""
