"""What the page shows of a case: its fields, the keys that fit, its drawing and its usual curves."""
