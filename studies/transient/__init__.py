"""A cycle in time: start-up from rest, steps in its inputs, and a whole mission."""
