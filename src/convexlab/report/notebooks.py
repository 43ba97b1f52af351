"""An executed notebook as a page that needs no network.

nbconvert's own templates load MathJax and require.js from a server.
"""

import json
from pathlib import Path

from markdown_it import MarkdownIt
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from convexlab.report.markup import templates, typeset


def notebook_page(path: Path) -> str:
    """Return the HTML of an executed notebook, with its text, code and outputs."""
    formatter = HtmlFormatter()
    markdown = MarkdownIt("commonmark")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            html = highlight(source, PythonLexer(), formatter)
        else:
            html = markdown.render(typeset(source))
        cell["html"] = Markup(html)

    colours = Markup(formatter.get_style_defs(".highlight"))
    template = templates().get_template("notebook.html")
    return template.render(name=path.stem, cells=cells, colours=colours)
