"""The manual as a site with search. `make docs` runs this package, and CONTRIBUTING.md describes it."""
