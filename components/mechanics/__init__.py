"""The moving parts of a machine: shaft, vanes and springs, and their friction."""
