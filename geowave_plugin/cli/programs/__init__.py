"""What each program of `geowave run` makes of its parameter file."""
