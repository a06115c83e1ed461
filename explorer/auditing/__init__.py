"""The load split solved again by other means. It shares only the records, the hull and the propeller with the split.

The mixed-integer programme works in kW, kWh and hours, which suit the solver's tolerances.
"""
