# SPDX-License-Identifier: GPL-3.0-or-later
"""Edits flowgraphs as a user of GNU Radio Companion would, and prints what GRC makes of them."""
import json

from gnuradio.diffmimo.cli.doctor import grc_arguments
from gnuradio.grc.core.platform import Platform

from harness import ROOT

platform = Platform(**grc_arguments(Platform.Config))
platform.build_library()


def look(graph):
    graph.rewrite()
    graph.validate()
    return {"errors": graph.get_error_messages(), "wires": len(graph.connections),
            "ports": {block.name: [len(block.active_sinks), len(block.active_sources)]
                      for block in graph.blocks}}


def edited(graph, block, key, value):
    parameter = graph.get_block(block).params[key]
    before = parameter.get_value()
    parameter.set_value(value)
    seen = look(graph)
    parameter.set_value(before)
    return seen


ours = {key: kind for key, kind in platform.blocks.items() if key.startswith("diffmimo_")}
fresh = platform.make_flow_graph(platform.config.default_flow_graph)
fresh.options_block.params["id"].set_value("fresh")
for key in ours:
    fresh.new_block(key).params["id"].set_value(f"{key}_0")
example = platform.make_flow_graph(str(ROOT / "examples" / "link.grc"))
print(json.dumps({
    "documentation": {key: kind.documentation[""] for key, kind in ours.items()},
    "lists": {key: list(parameter.options) for block in ("link", "channel_model")
              for key, parameter in fresh.get_block(f"diffmimo_{block}_0").params.items()},
    "fresh": look(fresh),
    "8x8": edited(fresh, "diffmimo_link_0", "preset", "8x8"),
    "3 users": edited(fresh, "diffmimo_link_0", "code", "stbc-sm:users=3"),
    "opened": look(example),
    "mistakes": [edited(example, "link", *change) for change in (
        ("slots", "3"), ("preset", "4by4"), ("rx_antennas", "0"), ("code", "duc:L=7"),
        ("code", "blast"), ("detector", "coherent"))],
    "free text": [edited(example, "link", *change)["errors"] for change in (
        ("code", "duc:L=16,u=1/3/5/7"), ("basis", "DENSE"), ("detector", "Paper"),
        ("alpha", "0.9"))],
    "mended": look(example),
}))
