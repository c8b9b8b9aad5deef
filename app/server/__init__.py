"""The web server, and what its workers share: the cache, the stored data and background jobs."""
