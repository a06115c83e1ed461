"""Wind, waves and current from forecast and reanalysis files, or from a scatter table."""
