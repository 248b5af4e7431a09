"""The second job: from a checked table of readings to energy, its uncertainty and an account of every row."""
