"""Sphinx's settings. The site loads nothing from another host, and works from a folder without a server."""

from importlib.metadata import version as installed_version

project = "jaxbearing"
release = installed_version(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Headings get the anchors that GitHub gives them, so that one link serves both the repository and the site.
myst_heading_anchors = 6
smartquotes = False  # it would turn the two hyphens of an option into a dash
highlight_language = "text"

default_role = "code"  # docstrings mark code with single backticks
autodoc_typehints = "none"  # the docstrings give units and defaults, which say more than the array types
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_rtype = False
maximum_signature_line_length = 200
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
