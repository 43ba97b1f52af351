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
    formatter, markdown = HtmlFormatter(), MarkdownIt("commonmark")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    for cell in cells:
        source = "".join(cell["source"])
        is_code = cell["cell_type"] == "code"
        cell["html"] = Markup(
            highlight(source, PythonLexer(), formatter)
            if is_code
            else markdown.render(typeset(source))
        )
    colours = Markup(formatter.get_style_defs(".highlight"))
    return (
        templates()
        .get_template("notebook.html")
        .render(name=path.stem, cells=cells, colours=colours)
    )
