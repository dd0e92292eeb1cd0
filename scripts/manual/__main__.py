"""Build the site: python -m scripts.manual [FOLDER]. Any warning, such as a broken link, fails the build."""

import argparse
import shutil
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from scripts.manual import api, gallery, pages


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=pages.ROOT / "out" / "site", help="where to write it")
    site = parser.parse_args().folder
    if (site / ".buildinfo").exists():  # an earlier build, whose pages may since have been removed
        shutil.rmtree(site)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        examples = gallery.read_examples(pages.ROOT / "examples")
        files = pages.manual(pages.ROOT, gallery.locations(examples)) | gallery.files(examples) | api.files()
        for name, content in files.items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_bytes(content.encode() if isinstance(content, str) else content)
        options = ["-q", "-W", "-c", str(Path(__file__).parent), "-d", str(Path(scratch, "doctrees"))]
        status = build_main([*options, str(source), str(site)])
    print("The manual has errors, which are listed above." if status else f"The manual is at {site / 'index.html'}")
    return status


if __name__ == "__main__":
    raise SystemExit(main())
