import pytest
import torch

from ieeg_speech import device as choice


@pytest.fixture(autouse=True)
def _unchosen():
    choice._tried.cache_clear()
    yield
    choice._tried.cache_clear()


def old_gpu():
    raise RuntimeError("CUDA error: no kernel image is available\nCompile with ...")


@pytest.mark.parametrize(
    ("wanted", "seen", "trial", "chosen", "warns"),
    [
        ("auto", True, lambda: None, "cuda", False),
        ("auto", True, old_gpu, "cpu", True),
        ("auto", False, old_gpu, "cpu", False),
        ("cpu", True, lambda: None, "cpu", False),
        ("cuda", False, old_gpu, "cpu", True),
    ],
)
def test_a_gpu_is_tried_before_it_is_used(monkeypatch, caplog, wanted, seen, trial, chosen, warns):
    monkeypatch.setenv("IEEG_SPEECH_DEVICE", wanted)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: seen)
    monkeypatch.setattr(choice, "_try_gpu", trial)
    assert choice.device().type == chosen
    assert ("(CUDA error: no kernel image is available), so" in caplog.text) == warns
