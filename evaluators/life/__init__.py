"""Price a ship's life year by year, from the quantities that sailing gives."""
