"""Where networks run. The workflow passes the option `device` in IEEG_SPEECH_DEVICE."""

import logging
import os
from functools import cache

import torch


def device() -> torch.device:
    """The GPU if it is wanted and works, and else the CPU, with a warning that says why."""
    return _tried(os.environ.get("IEEG_SPEECH_DEVICE", "auto"))


@cache
def _tried(wanted: str) -> torch.device:
    if wanted == "cpu" or (wanted == "auto" and not torch.cuda.is_available()):
        return torch.device("cpu")
    try:
        _try_gpu()
    except (RuntimeError, AssertionError) as error:  # A build without CUDA raises the second.
        logging.getLogger(__name__).warning(
            "The GPU could not be used (%s), so networks ran on the CPU. Install a torch build for "
            "this GPU, or set device: cpu.",
            str(error).strip().partition("\n")[0].rstrip("."),
        )
        return torch.device("cpu")
    return torch.device("cuda")


def _try_gpu() -> None:
    """An old GPU counts as available, and fails only when a kernel runs."""
    ones = torch.ones(1, 2, 4, device="cuda")
    (torch.conv1d(ones, ones).relu() @ ones[0, :1]).sum().item()
