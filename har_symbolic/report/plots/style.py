"""What the plots share: plain text, label colours, and a light frame."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from har_symbolic.errors import require
from har_symbolic.model.model import Model
from har_symbolic.output import terminal_text
from har_symbolic.report.attribution import code_of
from har_symbolic.report.colours import HATCHES, hatch_colour, label_colour, label_patterns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colorbar import Colorbar
    from matplotlib.image import AxesImage

INK = "#22262b"
FAINT = "#9aa1a9"


def plain(text: str, longest: int = 30) -> str:
    """Shorten text, and keep Matplotlib from reading it as maths or hiding it from a legend."""
    text = terminal_text(text)
    if len(text) > longest:
        tail = longest // 3  # Long names often differ only at the end.
        text = f"{text[: longest - tail - 1]}…{text[-tail:]}"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def fill(label: str, labels: Iterable[str]) -> dict[str, Any]:
    """Return the keywords that fill a shape for ``label``, among ``labels``."""
    hatch = HATCHES[label_patterns([label, *labels])[label]]
    colours = {"facecolor": label_colour(label), "edgecolor": hatch_colour(label)}
    return {**colours, "linewidth": 0, "hatch": hatch}


def frame(ax: "Axes", *sides: str) -> None:
    """Keep only these sides of the frame, and only their ticks."""
    for side, spine in ax.spines.items():
        spine.set(visible=side in sides, color=FAINT)
    ax.tick_params(color=FAINT, left="left" in sides, bottom="bottom" in sides)


def add_key(ax: "Axes", image: "AxesImage", name: str, width: float = 0.025) -> "Colorbar":
    """Put a colour bar beside an image. It belongs to ``ax``, so no other axis has to move."""
    key = ax.figure.colorbar(image, cax=ax.inset_axes((1 + width, 0, width, 1)), label=name)
    key.ax.spines["outline"].set_visible(False)
    return key


def name_rows(ax: "Axes", names: Iterable[str], longest: int = 30) -> None:
    """Name the rows 0, 1, ... from the top."""
    texts = [plain(name, longest) for name in names]
    ax.set_yticks(range(len(texts)), texts)
    ax.set_ylim(max(len(texts), 1) - 0.5, -0.5)


def portrait_of(model: Model, label: str) -> int:
    """Return a label's row in the model's class means."""
    code_of(model, label)
    drawn = model.portraits.labels if model.portraits else ()
    require(label in drawn, f"the model holds no means for {label!r}; train it again")
    return drawn.index(label)
