"""From series and counts to entropies, intervals and tests. Nothing here is certified."""
