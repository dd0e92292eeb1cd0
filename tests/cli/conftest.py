import pytest
from typer.testing import CliRunner

from jaxbearing_app.cli import app


@pytest.fixture
def run():
    """Run the command line in this process. A traceback fails the test."""
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
