"""Sphinx's settings. The source folder is the root of the repository, for the README's sake."""

import sys
from pathlib import Path

import nnld

sys.path.insert(0, str(Path(__file__).parent))

project = "nnld"
version = release = nnld.__version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "extension"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only

default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_param = napoleon_use_rtype = False  # so that the n in "(n, d) array" is no link
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"nnld {version}"
html_show_copyright = html_copy_source = False
html_math_renderer = "mathml"
