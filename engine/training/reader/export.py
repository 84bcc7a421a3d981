"""Write the mean of some checkpoints' weights as the two ONNX graphs that the reader runs.

python -m saywhat.engine.training.reader.export FOLDER CHECKPOINT ...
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
from saywhat.engine.training.reader.network import WIDTH, Network

LARGE = 2000
"""Arrays with more weights are stored in sixteen bits."""


class Encoding(nn.Module):
    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, *arrays: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        given = Inputs(*(array[None] for array in arrays))  # type: ignore[arg-type]
        nodes, tags = self.network.encoder(given, torch.zeros(1, 1))
        fed, kept = self.network.decoder.memory(nodes, given.alone.shape[1])
        return fed[0], kept, tags[0].sigmoid()


class Stepping(nn.Module):
    """One step of every hypothesis. They stand where training has the steps of one query."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.decoder = network.decoder

    def forward(
        self,
        fed: Tensor,
        hidden: Tensor,
        cell: Tensor,
        column: Tensor,
        first: Tensor,
        seen: Tensor,
        kept: Tensor,
        linked: Tensor,
    ) -> tuple[Tensor, ...]:
        lstm = self.decoder.lstm
        gates = fed @ lstm.weight_ih_l0.T + hidden @ lstm.weight_hh_l0.T + lstm.bias_ih_l0 + lstm.bias_hh_l0
        admit, forget, new, emit = gates.split(WIDTH, 1)
        cell = forget.sigmoid() * cell + admit.sigmoid() * new.tanh()
        hidden = emit.sigmoid() * cell.tanh()
        padding = torch.zeros_like(kept[:, :, 0])
        return (
            self.decoder.scores(
                (fed + hidden)[None], kept, linked[None], padding, column[None], first[None], seen[None]
            )[0],
            hidden,
            cell,
        )


def _write(module: nn.Module, given: dict[str, Tensor], outputs: list[str], path: Path) -> None:
    varying = {"links": (0, 1), "pairs": (0, 1), "seen": (0, 1), "kept": (1,)}
    axes = {name: {axis: f"{name}{axis}" for axis in varying.get(name, (0,))} for name in given}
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


def main(folder: Path, *checkpoints: Path) -> None:
    network, said, entries, beam = Network().eval(), 5, 7, 3
    saved = [torch.load(path)["average"] for path in checkpoints]
    network.load_state_dict({name: sum(each[name] for each in saved) / len(saved) for name in saved[0]})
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
    _write(Encoding(network), dict(zip(Inputs._fields, arrays)), ["fed", "kept", "tags"], folder / "encoder.onnx")
    given = {name: torch.zeros(beam, WIDTH) for name in ("fed", "hidden", "cell")}
    given |= {name: torch.zeros(beam).long() for name in ("column", "first")} | {
        "seen": torch.zeros(beam, said + entries),
        "kept": Encoding(network)(*arrays)[1],
        "links": linked,
    }
    _write(Stepping(network), given, ["scores", "next_hidden", "next_cell"], folder / "decoder.onnx")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
