"""A first study from a few particulars or an AIS export: what is known, and marked guesses for the rest."""
