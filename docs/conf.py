"""Builds this folder as a site: `sphinx-build -W docs build/site`."""

import inspect

from pygments.lexers.special import TextLexer

project = "tallpole"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "tallpole"
html_show_copyright = False
default_role = "code"  # docstrings put names in single backquotes
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_param = False


def _add_fields(app, what, name, item, options, lines):
    """A public result joins plain data to its reports, and the data's classes say what the fields mean."""
    if what == "class":
        for base in item.__mro__[1:]:
            if base.__module__.startswith("tallpole.results") and vars(base).get("__doc__"):
                lines += ["", *inspect.cleandoc(base.__doc__).splitlines()]


def _hide_constructor(app, what, name, item, options, signature, returns):
    """Only tallpole makes these objects."""
    return ("", None) if what == "class" and signature else None


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", _add_fields)
    app.connect("autodoc-process-signature", _hide_constructor)
