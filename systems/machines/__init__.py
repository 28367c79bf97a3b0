"""Each type of expander in a folder of its own, beside what the types share."""
