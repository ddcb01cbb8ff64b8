"""Plots of what a model sees. Each draws on the Matplotlib axis that it is given."""

from typing import TYPE_CHECKING

from har_symbolic._lazy import exports

if TYPE_CHECKING:
    from har_symbolic.report.colours import label_colour as label_colour
    from har_symbolic.report.plots.evidence import plot_attribution as plot_attribution
    from har_symbolic.report.plots.evidence import plot_evidence as plot_evidence
    from har_symbolic.report.plots.evidence import plot_telling_words as plot_telling_words
    from har_symbolic.report.plots.letters import plot_icons as plot_icons
    from har_symbolic.report.plots.letters import plot_sax as plot_sax
    from har_symbolic.report.plots.letters import plot_template as plot_template
    from har_symbolic.report.plots.states import (
        plot_state_probabilities as plot_state_probabilities,
    )
    from har_symbolic.report.plots.states import plot_state_weights as plot_state_weights
    from har_symbolic.report.plots.states import plot_transitions as plot_transitions
else:
    __all__, __getattr__, __dir__ = exports(__name__, __file__)
