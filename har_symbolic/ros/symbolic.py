"""The symbolic node: windows in; symbols, words and icons out."""

from dataclasses import replace

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError
from har_symbolic.model.model import Model
from har_symbolic.ros import topics
from har_symbolic.ros.messages import (
    Packet,
    Words,
    cases_of,
    encode_icon,
    encode_packet,
    encode_words,
)
from har_symbolic.ros.packet_input import PacketWearer
from har_symbolic.ros.stage_node import StageNode
from har_symbolic.runtime.branches import ACTIVITY


class _WindowEncoder(PacketWearer):
    stage = 1
    sources, upstream = topics.WINDOWS, "preprocessing"

    def __init__(self, node: StageNode, namespace: str) -> None:
        super().__init__(node, namespace)
        self.outputs = {name: self.advertise(topic) for name, topic in topics.SYMBOLS.items()}
        self._words, self._icon = self.advertise(topics.WORDS), self.advertise(topics.ICON)

    def handle(self, branch: str, packet: Packet) -> None:
        model = self.node.models[branch]
        windows = _windows(packet, model)
        symbols, window = dict(model.encode(windows)), windows[-1]
        if "spans" in packet.arrays:
            symbols["spans"] = packet.arrays["spans"]
        else:
            symbols = {name: array[0, ...] for name, array in symbols.items()}
        self.outputs[branch].publish(encode_packet(replace(packet, arrays=symbols)))
        if branch == ACTIVITY and self._words.get_subscription_count():
            spelled = model.glossary.sax_words(window), model.glossary.sfa_words(window)
            words = [Words(*row) for row in zip(model.channels, *spelled, strict=True)]
            self._words.publish(encode_words(packet.span.end, words))
        if branch == ACTIVITY and self._icon.get_subscription_count():
            self._icon.publish(encode_icon(packet.span.end, model.glossary.image(window)))


def _windows(packet: Packet, model: Model) -> Floats:
    windows, segmenter = cases_of(packet)[1].get("samples", np.empty((1, 0))), model.front.segmenter
    window = windows[0]
    shortest = segmenter.longest if segmenter.period else 2
    channels_fit = window.shape[:-1] == (len(model.channels),)
    if not (channels_fit and shortest <= window.shape[1] <= segmenter.longest):
        raise HarError(f"its samples have the shape {window.shape}, which the model does not take")
    return windows.astype(np.float64, copy=False)


class SymbolicNode(StageNode):
    """Encodes each wearer's windows."""

    node_name = "symbolic"
    wearer_type = _WindowEncoder
