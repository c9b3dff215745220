"""Categories of words, and how well they stand apart."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_samples

from ieeg_speech.errors import NotApplicable

_TYPICAL = 8


def cluster(points: np.ndarray, n_clusters: int, seed: int) -> np.ndarray:
    """(points,) k-means labels, numbered from the largest cluster.

    On vectors of unit length this clusters by cosine.
    """
    if len(np.unique(points, axis=0)) <= n_clusters:
        raise NotApplicable(f"Too few distinct words for {n_clusters} categories.")
    labels = KMeans(n_clusters, n_init=10, random_state=seed).fit_predict(points)
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]


def describe_clusters(
    similarity: np.ndarray, labels: np.ndarray, words: np.ndarray
) -> tuple[pd.DataFrame, np.ndarray]:
    """Each cluster's silhouette and typical words, and the mean similarity between clusters.

    `similarity` is (points, points), with 1 for identical points.
    """
    members = np.eye(labels.max() + 1)[labels]
    to_cluster = similarity @ members / members.sum(axis=0)
    distance = np.maximum(1 - similarity, 0)
    np.fill_diagonal(distance, 0)
    silhouettes = silhouette_samples(distance, labels, metric="precomputed")
    rows = []
    for label in range(members.shape[1]):
        own = np.flatnonzero(labels == label)
        central = dict.fromkeys(words[own[np.argsort(-to_cluster[own, label], kind="stable")]])
        rows.append((float(silhouettes[own].mean()), ", ".join(list(central)[:_TYPICAL])))
    between = members.T @ to_cluster / members.sum(axis=0)[:, None]
    return pd.DataFrame(rows, columns=["silhouette", "typical_words"]), between
