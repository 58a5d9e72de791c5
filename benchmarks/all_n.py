"""The proof for all larger n: its CPU time, and its cost in certified values at the n that it finds."""

import time

import exactent

LIMITS = {
    ("linear:6", "mean"): 3,
    ("linear:6", "variance"): 9,
    ("linear:720", "mean"): 20,
    ("linear:720", "variance"): 60,
}


def seconds(work, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def main():
    print("| law | quantity | n | seconds | allowed | as certified values at that n |\n|---|---|---|---|---|---|")
    for (law, quantity), allowed in LIMITS.items():
        found, proof = seconds(exactent.sufficient_n, law, "third-order", 10, quantity=quantity)
        assert found.proved_for_all_larger_n
        sizes = range(found.n, found.n + 20)
        _, values = seconds(getattr(exactent, quantity), law, sizes)
        print(f"| `{law}` | {quantity} | {found.n} | {proof:.1f} | {allowed} | {proof / values * len(sizes):.0f} |")


if __name__ == "__main__":
    main()
