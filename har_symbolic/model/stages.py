"""Every stage that a model file may hold. Loading calls no other class."""

from har_symbolic.activity import context, posture, transition_detector, vote
from har_symbolic.classifiers.heads import bag_of_words as bag_heads
from har_symbolic.classifiers.heads import (
    counts,
    ensemble,
    falls,
    neighbours,
    network,
    networks,
    templates,
)
from har_symbolic.model import class_means, model
from har_symbolic.preprocessing import cycles, fall_spans, filters, frontend, impacts, windows
from har_symbolic.stage import Stage
from har_symbolic.symbolic import (
    bag_of_words,
    cycle_words,
    dilated,
    display_words,
    fall_features,
    fusion,
    icons,
    impact,
    passthrough,
    sax,
    scrts,
    sfa,
    sliding,
)

_MODULES = (
    *(model, class_means, display_words, context, posture, transition_detector, vote),
    *(frontend, filters, windows, cycles, impacts, fall_spans),
    *(bag_of_words, cycle_words, dilated, fusion, icons, impact, passthrough),
    *(fall_features, sax, scrts, sfa, sliding),
    *(bag_heads, counts, ensemble, falls, neighbours, network, networks, templates),
)
STAGES: dict[str, type[Stage]] = {
    found.kind: found
    for module in _MODULES
    for found in vars(module).values()
    if isinstance(found, type) and "kind" in vars(found) and issubclass(found, Stage)
}
