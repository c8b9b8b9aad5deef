"""Summer discard mortality with and without observers, and the overage options."""
