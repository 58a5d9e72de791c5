"""What the benchmarks share: cold timings, peak memory, and a table of ratios against their targets."""

import subprocess
import sys
import time


def clear_caches() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith("exactent"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def best_seconds(work, budget: float = 2.0) -> float:
    """The least of as many runs as fit the budget, and at least one, each with the caches cleared."""
    times: list[float] = []
    while not times or sum(times) < budget:
        clear_caches()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(statement: str) -> float:
    """Of a new Python process that runs one statement. Needs Linux."""
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    code = f"import exactent\n{statement}\n{report}"
    return int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) / 1000


class Table:
    """Prints Markdown rows as they are measured."""

    def __init__(self) -> None:
        self.missed = 0
        print("| work | against | measured | target | met |\n|---|---|---|---|---|")

    def add(self, work: str, against: str, measured: str, target: str, met: bool) -> None:
        self.missed += not met
        print(f"| {work} | {against} | {measured} | {target} | {'yes' if met else 'NO'} |", flush=True)

    def faster(self, work: str, seconds: float, against: str, other: float, least: float) -> None:
        ratio = other / seconds
        shown = f"{ratio:.0f}" if ratio >= 20 else f"{ratio:.1f}"
        self.add(
            f"{work}: {duration(seconds)}",
            f"{against}: {duration(other)}",
            f"{shown} times faster",
            f"{least:g}",
            ratio >= least,
        )

    def memory(self, work: str, statement: str, most: float) -> None:
        peak = peak_megabytes(statement)
        self.add(work, "peak memory", f"{peak:.0f} MB", f"under {most:g} MB", peak < most)


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
