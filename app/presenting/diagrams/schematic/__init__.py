"""A plant's schematic: its parts are placed, its lines routed, and then both labelled and drawn."""
