"""`python -m jaxbearing_app` is the `jaxbearing` command."""

from jaxbearing_app.cli import main

if __name__ == "__main__":
    main()
