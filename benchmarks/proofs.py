"""Holds proofs, bounds and refusals against SCIP on seeded shops: python -m benchmarks.proofs [SHOPS]"""

import argparse
import time
from collections import Counter
from multiprocessing import Pool

from cellform._cores import usable_cores
from cellform._solvers.solve import warm_up
from tests.support.claims import check_case


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", type=int, nargs="?", default=5000)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--processes", type=int, default=usable_cores())
    arguments = parser.parse_args()
    warm_up()
    started, seeds = time.monotonic(), range(arguments.first, arguments.first + arguments.shops)
    seen: Counter[str] = Counter()
    with Pool(arguments.processes) as pool:
        for done, (kinds, faults) in enumerate(pool.imap(check_case, seeds), 1):
            seen.update(kinds, disproved=bool(faults))
            for line in (*faults, *(f"shop {seeds[done - 1]}: {kind}" for kind in kinds if "SCIP" in kind)):
                print(line, flush=True)
            if done % 250 == 0 or done == len(seeds):
                print(f"{done:,} shops in {time.monotonic() - started:.0f} s: {dict(sorted(seen.items()))}", flush=True)
    raise SystemExit(seen["disproved"] > 0)


if __name__ == "__main__":
    main()
