"""Studies on any system, a folder for each: optimise, sweep, calibrate, size, and so on."""
