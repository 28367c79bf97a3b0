"""The Rankine cycle of `[boiler]`, `[condenser]` and `[pump]`: a template over a plant's parts."""
