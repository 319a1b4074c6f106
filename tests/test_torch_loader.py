"""Two processes that each pack for themselves train in step, through PyTorch's DataLoader and its collectives."""

import json
import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import hmsched

CONTEXT, RANKS = 256, 2


def packed(lengths):
    return hmsched.pack(lengths, CONTEXT, too_long="split", work_limit=0.1, time_limit=None)


def corpus():
    """Each token is its own position in the corpus."""
    lengths = np.random.default_rng(0).lognormal(4, 1, 400).astype(int) + 1
    # One more full context, where that makes the number of bins odd.
    lengths = np.append(lengths, np.full(1 - packed(lengths).value % 2, CONTEXT))
    return np.split(np.arange(lengths.sum()), np.cumsum(lengths)[:-1])


def train(rank, folder):
    import torch
    from torch import distributed
    from torch.utils.data import DataLoader, Dataset

    sequences = corpus()
    lengths = torch.tensor([len(sequence) for sequence in sequences])
    result = packed(lengths)
    pieces = result.pieces()

    class Pieces(Dataset):
        def __getitem__(self, piece):
            return torch.from_numpy(sequences[pieces.index[piece]][pieces.start[piece] : pieces.stop[piece]])

    sampler = result.sampler(ranks=RANKS, rank=rank, seed=5)
    loader = DataLoader(
        Pieces(), batch_sampler=sampler, collate_fn=torch.cat, num_workers=1, multiprocessing_context="fork"
    )
    distributed.init_process_group(
        "gloo", (folder / "store").as_uri(), timedelta(seconds=60), world_size=RANKS, rank=rank
    )
    epochs = []
    for epoch in range(2):
        sampler.set_epoch(epoch)
        epochs.append([])
        for batch in loader:
            distributed.all_reduce(batch.sum())  # As for gradients: it fails if the other rank has run out of steps.
            epochs[-1].append(batch.tolist())
    distributed.destroy_process_group()
    (folder / f"{rank}.json").write_text(json.dumps({"bins": result.value, "steps": len(loader), "epochs": epochs}))


@pytest.mark.torch
def test_two_ranks_see_each_token_once_an_epoch(tmp_path):
    loopback = {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}
    processes = [
        subprocess.Popen(
            [sys.executable, __file__, str(rank), tmp_path], env=os.environ | loopback | {"PYTHONHASHSEED": str(rank)}
        )
        for rank in range(RANKS)
    ]
    try:
        assert [process.wait(120) for process in processes] == [0] * RANKS
    finally:
        for process in processes:
            process.kill()
    seen = [json.loads((tmp_path / f"{rank}.json").read_text()) for rank in range(RANKS)]
    assert seen[0]["bins"] % RANKS, "the corpus must make the sampler split a bin"
    for epoch in range(2):
        assert {len(own["epochs"][epoch]) for own in seen} == {own["steps"] for own in seen} == {seen[0]["steps"]}
        batches = [batch for own in seen for batch in own["epochs"][epoch]]
        assert all(0 < len(batch) <= CONTEXT for batch in batches)
        assert sorted(token for batch in batches for token in batch) == np.concatenate(corpus()).tolist()
    assert seen[0]["epochs"][0] != seen[0]["epochs"][1]


if __name__ == "__main__":
    train(int(sys.argv[1]), Path(sys.argv[2]))
