"""The Sankey diagram of a voyage's energy."""
