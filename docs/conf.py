"""Builds this folder as a site: `sphinx-build -W docs build/site`."""

import inspect

from pygments.lexers.special import TextLexer
from sphinx.ext.napoleon import Config, GoogleDocstring

project = "tallpole"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_title = "tallpole"
html_show_copyright = False
default_role = "code"  # docstrings put names in single backquotes
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"


def _read_args(app, what, name, item, options, lines):
    """As the extension napoleon does, except that it would take the words before a property's colon for its type."""
    if what != "property":
        lines[:] = GoogleDocstring(lines, Config(napoleon_use_param=False)).lines()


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
    app.connect("autodoc-process-docstring", _read_args)
    app.connect("autodoc-process-docstring", _add_fields)
    app.connect("autodoc-process-signature", _hide_constructor)
