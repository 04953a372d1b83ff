"""The public `Source` and `Timing`: a pulsar's model, set to work at a site's arrival times."""
