"""The manual as a site: sphinx-build -W docs docs/_build"""

import exactent

project = "exactent"
release = exactent.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
smartquotes = False  # they would turn the hyphens of an option into a dash
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_theme = "furo"
html_show_copyright = False
