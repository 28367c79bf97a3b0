"""The way of the gas through a machine: volumes, ports, gaps, blade rows and their flow laws."""
