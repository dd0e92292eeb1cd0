"""The answer: its check, its summary, its datasets and its store."""
