"""Questions to a sweep's dataset, answered one chunk at a time."""
