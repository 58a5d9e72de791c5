"""What the benchmarks share: the paper's laws, cold timings, peak memory, and a table of ratios."""

import subprocess
import sys
import time

import numpy as np
from scipy.special import entr

import exactent

SAMPLES = 10**6


def paper_laws(k: int) -> list[str]:
    return [f"uniform:{k}", f"two:{k}:1/{2 * k}", f"half:{k}:1/{2 * k}", f"linear:{k}"]


def clear_caches() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith("exactent"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def best_seconds(work, budget: float = 2.0) -> float:
    """The least CPU time of as many runs as fit the budget, and at least one, each with the caches cleared."""
    times: list[float] = []
    while not times or sum(times) < budget:
        clear_caches()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def simulation_seconds(law: str, n: int, budget: float = 2.0) -> float:
    """The paper's method in NumPy: the time of a million counts' worth of samples, scaled to 1e6 samples."""
    p, rng = np.array(exactent.Law(law).probabilities(), dtype=float), np.random.default_rng(1)
    part = SAMPLES // len(p)
    return best_seconds(lambda: entr(rng.multinomial(n, p, part) / n).sum(axis=1).var(), budget) * SAMPLES / part


def first_call_seconds(statement: str, processes: int = 15) -> float:
    """The least CPU time of one statement over several new Python processes, without the import."""
    code = f"import exactent, time\nstart = time.process_time()\n{statement}\nprint(time.process_time() - start)"
    runs = (subprocess.run([sys.executable, "-c", code], capture_output=True, check=True) for _ in range(processes))
    return min(float(run.stdout) for run in runs)


def peak_megabytes(statement: str) -> float:
    """Of a new Python process that runs one statement. Needs Linux."""
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    code = f"import exactent\n{statement}\n{report}"
    return int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) / 1000


class Table:
    """Prints Markdown rows as they are measured."""

    def __init__(self) -> None:
        print("| work | against | measured |\n|---|---|---|")

    def add(self, work: str, against: str, measured: str) -> None:
        print(f"| {work} | {against} | {measured} |", flush=True)

    def faster(self, work: str, seconds: float, against: str, other: float) -> None:
        ratio = other / seconds
        shown = f"{ratio:.0f} times faster" if ratio >= 20 else f"{ratio:.1f} times faster"
        shown = shown if ratio >= 1 else f"{1 / ratio:.1f} times the time"
        self.add(f"{work}: {duration(seconds)}", f"{against}: {duration(other)}", shown)

    def memory(self, work: str, statement: str) -> None:
        self.add(work, "peak memory", f"{peak_megabytes(statement):.0f} MB")


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
