"""The covariance of all sliding windows of a signal, without building the windows."""

import numpy as np

from ieeg_speech.models.lagged import complete_products

_CHUNK = 2048  # windows at a time


def window_moments(
    data: np.ndarray, segments: np.ndarray, span: int
) -> tuple[np.ndarray, np.ndarray]:
    """Mean and covariance over every window of `span` steps that lies within a segment.

    Args:
        data: (steps, groups, channels). Each group is a problem of its own.
        segments: (segments, 2): the first step of each, and the one after its last.

    Returns:
        (groups, span, channels) and (groups, span, channels, span, channels).
    """
    segments = segments[segments[:, 1] - segments[:, 0] >= span]
    _, n_groups, n_channels = data.shape
    products = np.zeros((n_groups, span, n_channels, span, n_channels))
    sums, count = np.zeros((n_groups, 1, n_channels)), 0
    for first, last in segments:
        for start in range(first, last - span + 1, _CHUNK):
            size = min(_CHUNK, last - span + 1 - start)
            piece = data[start : start + size + span - 1].swapaxes(0, 1).astype(float, order="C")
            for lag in range(span):
                products[:, 0, :, lag] += piece[:, :size].mT @ piece[:, lag : lag + size]
            sums += piece[:, :size].sum(axis=1, keepdims=True)
            count += size

    # (groups, heads then tails, span - 1, channels)
    edge_starts = np.concatenate([segments[:, 0], segments[:, 1] - span + 1])
    edges = np.moveaxis(data[edge_starts[:, None] + np.arange(span - 1)], 2, 0).astype(float)
    signs = np.repeat([-1, 1], len(segments))
    complete_products(products, edges, signs)

    changes = (signs[:, None, None] * edges).sum(axis=1)
    means = np.concatenate([sums, changes], axis=1).cumsum(axis=1) / count
    products /= count
    for step in range(span):  # Row by row, because the matrix can take gigabytes.
        products[:, step] -= means[:, step, :, None, None] * means[:, None]
    return means, products
