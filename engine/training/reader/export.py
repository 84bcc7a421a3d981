"""Write a checkpoint's weights as the two ONNX graphs of one of the reader's networks.

python -m saywhat.engine.training.reader.export FOLDER CHECKPOINT
"""

import io
import sys
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn

from saywhat.engine.reader import embedding, index, links
from saywhat.engine.reader.inputs import Inputs
from saywhat.engine.training.reader.network import RECALL, WIDTH, Network, View

MARK = 13
"""The traced example's words, entries and hypotheses number multiples of this, as no fixed size does."""
LARGE = 2000
"""Arrays with more weights are stored in sixteen bits."""


class Encoding(nn.Module):
    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, *arrays: Tensor) -> tuple[Tensor, ...]:
        given = Inputs(*(array[None] for array in arrays))  # type: ignore[arg-type]
        nodes, tags = self.network.encoder(given, torch.zeros(1, 1))
        fed, view = self.network.decoder.memory(nodes, given, torch.zeros_like(nodes[:, :, 0]))
        return fed[0], tags[0].sigmoid(), *view


def _advanced(lstm: nn.LSTM, x: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
    """One step of an LSTM: its output and its cell. `state` is those of the step before, side by side."""
    hidden, cell = state.split(lstm.hidden_size, 1)
    weights = torch.cat([lstm.weight_ih_l0, lstm.weight_hh_l0], 1)
    gates = torch.cat([x, hidden], 1) @ weights.T + (lstm.bias_ih_l0 + lstm.bias_hh_l0)
    admit, forget, new, emit = gates.split(lstm.hidden_size, 1)
    cell = forget.sigmoid() * cell + admit.sigmoid() * new.tanh()
    return emit.sigmoid() * cell.tanh(), cell


class Stepping(nn.Module):
    """One step of every hypothesis. They stand where training has the steps of one query."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.decoder = network.decoder

    def forward(self, *arrays: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        fed, state, read, column, first, seen, *kept = arrays
        decoder, view = self.decoder, View(*kept)
        own, recalled = state.split([2 * WIDTH, 2 * RECALL], 1)
        own = _advanced(decoder.lstm, fed, own)
        covered = view.covered(seen[None])
        x, glance = decoder.glance((fed + own[0])[None], view, covered)
        recalled = _advanced(decoder.second_lstm, x[0], recalled)
        x = x + decoder.recall(recalled[0])
        scores = decoder.scores(x, view, column[None], first[None], covered, read[None])
        return scores[0], torch.cat([*own, *recalled], 1), read + glance[0]


def _write(module: nn.Module, given: dict[str, Tensor], outputs: list[str], path: Path) -> None:
    axes = {
        name: {axis: f"{name}{axis}" for axis, size in enumerate(array.shape) if size % MARK == 0}
        for name, array in given.items()
    }
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            module.eval(),
            tuple(given.values()),
            file := io.BytesIO(),
            input_names=list(given),
            output_names=outputs,
            dynamic_axes=axes,
            opset_version=17,
            dynamo=False,
        )  # type: ignore[arg-type]
    model = onnx.load_from_string(file.getvalue())
    for weight in model.graph.initializer:
        if weight.data_type == TensorProto.FLOAT and np.prod(weight.dims) > LARGE:
            model.graph.node.insert(
                0, helper.make_node("Cast", [f"{weight.name}:half"], [weight.name], to=TensorProto.FLOAT)
            )
            weight.CopyFrom(
                numpy_helper.from_array(numpy_helper.to_array(weight).astype(np.float16), f"{weight.name}:half")
            )
    for output in model.graph.output:
        output.type.tensor_type.ClearField("shape")
    path.write_bytes(model.SerializeToString())


def main(folder: Path, checkpoint: Path) -> None:
    network, said, entries, beam = Network().eval(), MARK, 2 * MARK, 4 * MARK
    network.load_state_dict(torch.load(checkpoint)["average"])
    network.requires_grad_(False)
    size, linked = embedding.WIDTH, torch.zeros(said, entries, len(links.Link))
    arrays = [
        torch.zeros(said, 2 * size),
        torch.zeros(said, size),
        torch.zeros(said).long(),
        torch.zeros(said, links.WORD_FACTS),
    ]
    arrays += [torch.zeros(entries, n) for n in (size, size, index.FACTS + links.CONTEXT_FACTS)]
    arrays += [linked, torch.zeros(entries, entries, links.PAIR_FACTS)]
    folder.mkdir(parents=True, exist_ok=True)
    _write(
        Encoding(network), dict(zip(Inputs._fields, arrays)), ["fed", "tags", *View._fields], folder / "encoder.onnx"
    )
    given = {
        "fed": torch.zeros(beam, WIDTH),
        "state": torch.zeros(beam, 2 * (WIDTH + RECALL)),
        "read": torch.zeros(beam, said + entries),
        "column": torch.zeros(beam).long(),
        "first": torch.zeros(beam).long(),
        "seen": torch.zeros(beam, said + entries),
    } | dict(zip(View._fields, Encoding(network)(*arrays)[2:]))
    _write(Stepping(network), given, ["scores", "next_state", "next_read"], folder / "decoder.onnx")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
