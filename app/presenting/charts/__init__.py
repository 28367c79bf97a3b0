"""Plots as plain data, and their drawing as SVG, as PNG and on matplotlib's figures."""
