"""The examples that ship with the package."""

import re
from pathlib import Path


def examples_folder() -> Path:
    """Inside an installed package, or beside a checkout's."""
    package = Path(__file__).parent
    shipped = package / "shipped_examples"
    return shipped if shipped.is_dir() else package.parent / "examples"


def example_files() -> list[Path]:
    """The cases and studies, and then the scripts."""
    return [path for suffix in ("toml", "py") for path in sorted(examples_folder().glob(f"*.{suffix}"))]


def first_line(path: Path) -> str:
    """What an example says of itself."""
    return re.sub(r'^(#|""")\s*|"""$', "", path.read_text(encoding="utf-8").partition("\n")[0])
