"""Draw docs/picture.png: the simulated wearer's signal, symbols and recognised activities."""

import io

from PIL import Image

from har_symbolic import load_model
from har_symbolic.io.simulated import simulate
from har_symbolic.report import plot_sax
from har_symbolic.report.overview import build_overview
from har_symbolic.report.page import new_figure
from har_symbolic.report.plots.style import frame
from har_symbolic.report.plots.timeline import plot_lanes, plot_signal
from har_symbolic.training.examples import cut_examples

from .common import ROOT

SHOWN = ("walking", "upstairs", "jogging", "sitting")


def main() -> None:
    model, wearer = load_model("everyday"), simulate()
    overview = build_overview([wearer], model, load_model("falls"))
    examples = cut_examples(model.front, [wearer])
    windows = {label: examples.take(examples.labels == label).windows[2] for label in SHOWN}
    with new_figure(11, 6.5) as figure:
        above, below = figure.subfigures(2, height_ratios=(3.7, 2.8))
        lanes, signal = above.subplots(2, sharex=True, height_ratios=(1.3, 1))
        plot_lanes(lanes, overview)
        plot_signal(signal, overview)
        lanes.set_xlabel("")
        lanes.set_title("Recognised in a simulated wearer (▼ a fall)", loc="left", weight="bold")
        left, right = below.subfigures(1, 2, width_ratios=(1.7, 1))
        letters, icons = left.subplots(), right.subplots(2, 2).flat
        right.suptitle("Icons of one window each", weight="bold")
        plot_sax(letters, windows["walking"][0])
        letters.get_legend().remove()
        letters.set_title("One window of walking, as letters", loc="left", weight="bold")
        for ax, (label, window) in zip(icons, windows.items(), strict=True):
            ax.imshow(model.glossary.image(window), interpolation="nearest")
            ax.set(xticks=[], yticks=[], xlabel=label)
            frame(ax)
        drawn = io.BytesIO()
        figure.savefig(drawn, format="png", dpi=140)
    path = ROOT / "docs" / "picture.png"
    Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path)
    print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
