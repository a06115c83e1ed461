"""One ship: its curves, fuels and checks, and the records that the kernels take."""
