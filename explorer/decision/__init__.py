"""From a front to a few plants to choose between."""
