"""The adapter that makes a `Case` a subject. Nothing else in `sweeps` or `optim` looks inside one."""
