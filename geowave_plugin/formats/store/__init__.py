"""A store: a Zarr group with the realisations of a run and their record."""
