"""Saving the picture of an answer."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from convexlab.files import written_atomically
from convexlab.readers.reading import Notify

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Matplotlib's own font lacks Japanese characters. Linux, macOS or Windows may have one of these.
_JAPANESE_FONTS = ("Noto Sans CJK JP", "IPAexGothic", "Hiragino Sans", "Yu Gothic", "Meiryo")


def save_picture(draw: Callable[["Figure"], None], path: Path, notify: Notify) -> None:
    """Let `draw` fill a new figure, and save it in the format that the path's suffix names."""
    import matplotlib as mpl
    from matplotlib import font_manager
    from matplotlib.figure import Figure

    installed = set(font_manager.get_font_names())
    fallbacks = [font for font in _JAPANESE_FONTS if font in installed]
    style: dict[Any, Any] = {
        "text.parse_math": False,  # a name with dollar signs is not a formula
        "font.family": ["DejaVu Sans", *fallbacks],
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with mpl.rc_context(style), warnings.catch_warnings(record=True) as caught:
        figure = Figure(layout="constrained")
        draw(figure)
        with written_atomically(path) as temporary:
            figure.savefig(temporary, dpi=150)
    if any("Glyph" in str(warning.message) for warning in caught):
        notify(f"{path.name}: no installed font has all the characters of the names.")
