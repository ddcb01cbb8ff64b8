"""The symbolic node: windows in; symbols, words and icons out."""

from dataclasses import replace

from har_symbolic.ros import topics
from har_symbolic.ros.messages import (
    Packet,
    Words,
    encode_icon,
    encode_packet,
    encode_words,
    is_plain,
    windows_of,
)
from har_symbolic.ros.packet_input import PacketWearer
from har_symbolic.ros.roster import Plan
from har_symbolic.ros.stage_node import StageNode
from har_symbolic.runtime.branches import ACTIVITY


class _WindowEncoder(PacketWearer):
    stage = 1
    sources, upstream = topics.WINDOWS, "preprocessing"

    def __init__(self, node: StageNode, plan: Plan) -> None:
        super().__init__(node, plan)
        self.outputs = {name: self.advertise(topic) for name, topic in topics.SYMBOLS.items()}
        self._words, self._icon = self.advertise(topics.WORDS), self.advertise(topics.ICON)

    def handle(self, branch: str, packet: Packet) -> None:
        model = self.plan.models[branch]
        windows = windows_of(packet, model.front)
        symbols, window = dict(model.encode(windows)), windows[-1]
        if is_plain(packet):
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


class SymbolicNode(StageNode):
    """Encodes each wearer's windows."""

    node_name = "symbolic"
    wearer_type = _WindowEncoder
