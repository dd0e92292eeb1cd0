"""A rigid rotor that moves on its films: its response to unbalance, its settled orbit, and its motion in time."""
