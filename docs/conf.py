"""How Sphinx builds the manual: python -m sphinx docs SITE"""

from heunmp import __version__

project, release = "heunmp", __version__
copyright = author = "the heunmp authors"

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
html_theme, html_title = "furo", f"heunmp {release}"
templates_path = ["_templates"]
exclude_patterns = ["_templates", "_build", "**/.ipynb_checkpoints"]
highlight_language = "none"  # Literal blocks hold formulas and commands. Examples are recognised by their prompt.

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # GitHub's anchors, so that the same links work in both places.
nb_execution_mode = "off"  # The notebooks hold their output, and a slow test checks it.

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
