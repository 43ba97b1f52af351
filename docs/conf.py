"""Sphinx's settings for `make docs`. Nothing here needs a network, to build or to read."""

import convexlab

project = "convexlab"
release = convexlab.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autosummary", "sphinx.ext.viewcode"]
templates_path = ["_templates"]
myst_heading_anchors = 3

# The API reference has a page for each name in a public package's __all__.
autosummary_ignore_module_all = False
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False
default_role = "literal"

html_theme = "furo"
html_title = f"convexlab {release}"
html_show_copyright = False
