"""The optimiser, standard errors, health check and sampler."""
