"""The permutation entropy in bits, as it is often written."""

import numpy as np


def entropy(x, dimension, delay):
    windows = np.lib.stride_tricks.sliding_window_view(x, (dimension - 1) * delay + 1)[:, ::delay]
    _, counts = np.unique(windows.argsort(kind="stable"), axis=0, return_counts=True)
    return np.sum(counts * np.log2(counts.sum() / counts)) / counts.sum()
