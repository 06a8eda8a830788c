"""From realisations to resources: summaries, reblocking, tonnages, classes, swath plots and the statement."""
