"""The plots of a solved machine or cycle, which several reports share."""
