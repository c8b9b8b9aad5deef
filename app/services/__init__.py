"""What all viewers share: the cache, the stored data, background jobs and the configuration."""
