"""`vanecycle size`: five types of expander sized and ranked for a duty."""
