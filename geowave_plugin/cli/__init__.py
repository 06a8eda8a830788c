"""The `geowave` command."""
