"""The short run: the chance that each job is late, and the availability that follows."""
