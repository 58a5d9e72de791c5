"""The samples and the depths that a user gave."""

import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any, NamedTuple, cast

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.exact.pandas_index import has_labels
from exactent.laws.law import Law, as_law, sample_size
from exactent.laws.listed import list_entries
from exactent.laws.sizes import MAX_SIZES, parse_sizes


class CountedSample(NamedTuple):
    """`law` is None for a sample with no observation."""

    name: str
    law: Law | None

    @property
    def size(self) -> int:
        return 0 if self.law is None else sample_size(self.law, None)


def several_samples(counts: Any) -> list[tuple[str, Any]] | None:
    """Each sample beside its name, or None where `counts` is one sample. Rows without labels count from 1."""
    if hasattr(counts, "itertuples"):
        names = counts.index if has_labels(counts.index) else range(1, len(counts) + 1)
        return list(zip(map(str, names), counts.itertuples(index=False, name=None), strict=True))
    if hasattr(counts, "tocsr") and counts.ndim == 2:
        rows = counts.tocsr()
        return [(str(i + 1), rows[[i]].toarray()[0]) for i in range(rows.shape[0])]
    if getattr(counts, "ndim", 1) == 2:
        counts = counts.tolist()
    if isinstance(counts, Mapping):
        named = list(counts.items())
    elif isinstance(counts, list | tuple):
        named = [(x.name if isinstance(x, Law) else place, x) for place, x in enumerate(counts, 1)]
    else:
        return None
    return [(str(name), x) for name, x in named] if any(_is_sample(x) for _, x in named) else None


def _is_sample(item: Any) -> bool:
    if isinstance(item, str):
        return "," in item
    return isinstance(item, Sized) or isinstance(getattr(item, "law", item), Law)


def whole_counts(source: Any) -> Law:
    law = as_law(source, weights=True)
    if law.default_n is None:
        raise InputError(
            "rarefaction draws from single observations, so it needs whole counts; "
            "give the counts, and not proportions or amounts"
        )
    return law


def counted_samples(named: Iterable[tuple[str, Any]]) -> list[CountedSample]:
    samples = []
    for name, source in named:
        try:
            samples.append(CountedSample(name, whole_counts(source)))
        except InputError as error:
            if not _has_only_zeros(source):
                raise type(error)(f"sample {quoted(name)}: {error}") from None
            samples.append(CountedSample(name, None))
    if not any(sample.size for sample in samples):
        raise InputError("no sample holds an observation")
    return samples


def _has_only_zeros(source: Any) -> bool:
    try:
        return all(read_number(entry).value == 0 for entry in list_entries(source))
    except InputError:
        return False


def is_one_depth(depth: Any) -> bool:
    if isinstance(depth, str):
        return "," not in depth and ":" not in depth
    return not isinstance(depth, Iterable) or isinstance(depth, bytes) or getattr(depth, "ndim", 1) == 0


def read_depths(depth: Any, samples: Sequence[CountedSample]) -> list[int]:
    """By default the size of the smallest sample that is not empty. A sequence keeps its repeats."""
    if depth is None:
        return [min(sample.size for sample in samples if sample.size)]
    depths: list[int] = []
    for item in [depth] if isinstance(depth, str) or is_one_depth(depth) else depth:
        try:
            # With no k, "10k" is refused. Elsewhere it means 10 times the number of cells, which nobody expects here.
            depths += parse_sizes(item if isinstance(item, str) else [item], cast(int, None))
        except InputError as error:
            raise type(error)(re.sub(r"^n\b", "depth", str(error))) from None
        if len(depths) > MAX_SIZES:
            raise LimitError(f"a list of depths is limited to {MAX_SIZES:,}")
    if not depths:
        raise InputError("no depth was given")
    return depths
