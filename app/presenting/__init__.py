"""Blocks (tables, notes, tiles and plots) drawn for a terminal, a page or a notebook."""
