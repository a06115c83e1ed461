"""The single-line diagram of a plant, as SVG."""
