"""Design spaces: which points a sweep visits, from Python, a study file or a table."""
