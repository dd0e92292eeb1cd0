"""The checked statement of what to optimise, and its compiled program."""
