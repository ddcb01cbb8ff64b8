"""Self-contained HTML pages, and the figures in them."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from har_symbolic import __version__
from har_symbolic.errors import import_extra
from har_symbolic.output import atomic_file, terminal_text
from har_symbolic.report.colours import hatch_colour, label_colour, label_patterns
from har_symbolic.report.plots.style import INK

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NARROW_IN, WIDE_IN = 4.0, 11.5
"""Figure widths whose text is of reading size on a phone, and across a desktop page."""
_STYLE = {
    "font.size": 9.5,
    "text.color": INK,
    "hatch.linewidth": 0.8,
    "svg.fonttype": "none",  # The browser has the fonts for any script.
    "svg.hashsalt": "har_symbolic",  # The same input gives the same bytes.
    "savefig.dpi": 150,
}


def check_libraries() -> None:
    """Fail before any long work if a page with figures cannot be written."""
    for module in ("jinja2", "matplotlib"):
        import_extra(module, "report")


@contextmanager
def new_figure(width_in: float, height_in: float) -> Iterator["Figure"]:
    """Give an empty figure in the pages' style, whatever the user's own settings. Save it here."""
    style = import_extra("matplotlib.style", "report")
    figures = import_extra("matplotlib.figure", "report")
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib only measures the text, so a glyph that its own font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield figures.Figure((width_in, height_in), layout="constrained")


def as_address(figure: "Figure") -> str:
    """Return a figure as a ``data:`` URL. As an image, an SVG can neither run nor load."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def picture(
    plot: Callable[..., None], *arguments: Any, height_in: float, width_in: float = NARROW_IN
) -> str:
    """Draw ``plot(ax, *arguments)`` in a figure of its own, and return its address."""
    with new_figure(width_in, height_in) as figure:
        plot(figure.add_subplot(), *arguments)
        return as_address(figure)


def write_page(template: str, path: Path, force: bool, labels: Iterable[str], **facts: Any) -> None:
    """Fill a template, in which every value is escaped, and write it whole or not at all."""
    jinja2 = import_extra("jinja2", "report")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("har_symbolic.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # A control character in a name would be invisible, or would reverse the text around it.
        finalize=lambda value: terminal_text(value) if type(value) is str else value,
    )
    environment.filters.update(colour=label_colour, hatch_colour=hatch_colour)
    environment.filters.update(percent=_percent, span=_span, clock=_clock)
    environment.globals.update(version=__version__, patterns=label_patterns(labels))
    html = environment.get_template(template).render(**facts)
    with atomic_file(Path(path), force) as file:
        file.write(html.encode())


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.1%}"


def _clock(seconds: float) -> str:
    minutes, tenths = divmod(round(10 * seconds), 600)
    return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"


def _span(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    if seconds < 3599.5:
        return "{} min {} s".format(*divmod(round(seconds), 60))
    return "{:,} h {} min".format(*divmod(round(seconds / 60), 60))
