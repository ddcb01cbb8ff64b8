"""The live view on a terminal. Users' text only ever goes into ``Text``, which has no markup."""

from collections.abc import Callable, Sequence

import numpy as np
from rich import box
from rich.bar import Bar
from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from har_symbolic.activity.results import UNCERTAIN, Event, Prediction
from har_symbolic.activity.snapshot import Snapshot
from har_symbolic.arrays import Array
from har_symbolic.output import date_text, terminal_text
from har_symbolic.report.colours import label_colour
from har_symbolic.symbolic.display_words import cell_places

_LEVEL_STYLES = ("green", "yellow", "bold red", "bold yellow")
_MOST_BARS = 8
_ALARMING = "bold white on red"


class LiveView(Live):
    """Redraws one wearer in detail, or a table of many. ``caption`` titles the single one."""

    def __init__(self, caption: Callable[[Prediction | None], str] = lambda _: "") -> None:
        super().__init__(console=Console(), auto_refresh=False, redirect_stdout=False)
        self._caption, self._shown = caption, ""

    def show(self, wearers: Sequence[Snapshot]) -> None:
        """Draw the present state."""
        state = repr([(wearer, self.console.size) for wearer in wearers]) or "-"
        if state != self._shown:
            self._shown = state
            caption = self._caption(wearers[0].latest) if wearers else ""
            self.update(render(wearers, caption), refresh=True)


def render(wearers: Sequence[Snapshot], caption: str = "") -> RenderableType:
    """Return the picture for any number of wearers."""
    if not wearers:
        return Text("Looking for classifier nodes. If none shows, check ROS_DOMAIN_ID.")
    picture = _detail(wearers[0], caption) if len(wearers) == 1 else _ward(wearers)
    alarms = sorted(
        (occurred, f"{_name(wearer)} fell at {date_text(occurred)}; now {state}; id {identity}")
        for wearer in wearers
        for identity, (occurred, state) in wearer.alarms.items()
    )
    lines = [Text.assemble((" ALARM ", _ALARMING), " ", _text(text)) for _, text in alarms]
    hint = [Text("To close one: har-symbolic acknowledge ID", "dim")] * bool(lines)
    return Group(*lines, *hint, picture)


def _name(wearer: Snapshot) -> str:
    return f"{wearer.shown_as} ({wearer.name})" if wearer.shown_as else wearer.name


def _text(text: str, style: str = "") -> Text:
    return Text(terminal_text(text), style=style)


def _activity(wearer: Snapshot) -> Text:
    line = Text.assemble(("● ", label_colour(wearer.label)), _text(wearer.label, "bold"))
    if wearer.latest and wearer.label == UNCERTAIN != wearer.latest.group:
        line.append_text(_text(f" ({wearer.latest.group})"))
    if wearer.fallen:
        line.append("  ").append(" FALLEN ", _ALARMING)
    if wearer.unmonitored or not wearer.alive:
        line.append("  ").append(" UNMONITORED ", "bold black on yellow")
    return line


def _duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _health(wearer: Snapshot) -> Text:
    level, message = wearer.worst_health
    return _text(message, _LEVEL_STYLES[min(level, 3)])


def _event(event: Event, age_s: float) -> Text:
    what = f"{event.label} {event.kind}" if event.kind in ("started", "ended") else event.kind
    what = event.label.replace("_", " ") if event.kind == "transition" else what
    if event.kind == "fall":
        what += f", direction {event.details.get('direction', 'unknown')}"
    style = "bold red" if event.kind in ("fall", "still_down") else ""
    return _text(f"{max(age_s, 0):5.0f} s ago  {what.replace('still_', 'still ')}", style)


def _detail(wearer: Snapshot, caption: str) -> RenderableType:
    latest = wearer.latest
    headline = _activity(wearer)
    if wearer.duration_s:
        headline.append(f"  for {_duration(wearer.duration_s)}")
    if latest and wearer.duration_s and latest.cadence_hz:
        headline.append(f"  {60 * latest.cadence_hz:.0f} steps/min", "dim")
    if latest and latest.placement != UNCERTAIN:
        headline.append_text(_text(f"  worn at the {latest.placement}", "dim"))
    bars = Table.grid(padding=(0, 1))
    shares = dict(latest.probabilities) if latest and wearer.alive else {}
    likeliest = sorted(shares, key=lambda label: -shares[label])[:_MOST_BARS]
    for label in (label for label in shares if label in likeliest):
        bar = Bar(1, 0, shares[label], width=20, color=label_colour(label))
        bars.add_row(_text(label[:20]), bar, f"{shares[label]:4.0%}")
    words = Table(box=None, padding=(0, 1), pad_edge=False, header_style="dim")
    for column in ("", "SAX", "SFA") if wearer.words else ():
        words.add_column(column, no_wrap=True)
    for row in wearer.words[:6]:
        words.add_row(*map(_text, row))
    events = [_event(e, latest.end - e.time if latest else 0) for e in list(wearer.events)[-4:]]
    parts: list[RenderableType] = [
        Text.assemble("sensor: ", _health(wearer)),
        headline,
        Columns([bars, _icon(wearer.icon) if wearer.icon is not None else ""], padding=(0, 3)),
        Columns([words, Group(*events)], padding=(0, 2)),
    ]
    title = _text(
        "  ".join(filter(None, [wearer.shown_as, wearer.name.strip("/"), caption]))
        or "har_symbolic"
    )
    return Panel(Group(*parts), title=title, title_align="left", box=box.ROUNDED, expand=False)


def _icon(pixels: Array) -> Text:
    """Draw two cells a character."""
    cells = pixels[np.ix_(*map(cell_places, pixels.shape[:2]))]
    text = Text(no_wrap=True)
    for row in range(0, len(cells), 2):
        for column in range(cells.shape[1]):
            top, bottom = (_hex(cells, at, column) for at in (row, row + 1))
            if top:
                text.append("▀", f"{top} on {bottom or 'default'}")
            else:
                text.append("▄" if bottom else " ", bottom)
        text.append("\n" if row + 2 < len(cells) else "")
    return text


def _hex(cells: Array, row: int, column: int) -> str:
    """Return a cell's colour, or nothing for the white between icons."""
    if row >= len(cells) or cells[row, column].min() == 255:
        return ""
    return "#" + cells[row, column].tobytes().hex()


def _ward(wearers: Sequence[Snapshot]) -> RenderableType:
    table = Table("wearer", "activity", "for", "confidence", "health", box=box.SIMPLE_HEAD)
    # Whoever needs help comes first, since a long table is cut at the screen's end.
    for wearer in sorted(wearers, key=lambda w: (not w.fallen, not w.worst_health[0], w.name)):
        known = wearer.latest if wearer.duration_s else None
        figures = (_duration(wearer.duration_s), f"{known.confidence:.0%}") if known else ("", "")
        table.add_row(_text(_name(wearer)), _activity(wearer), *figures, _health(wearer))
    return table
