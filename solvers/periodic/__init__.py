"""The state that repeats as the shafts turn: collocation over one period, with the border."""
