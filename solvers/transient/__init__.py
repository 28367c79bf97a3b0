"""Motion in time: of a model with no shaft, of the averages alone, or period after period."""
