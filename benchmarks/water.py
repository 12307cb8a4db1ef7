"""Time the daily water and heat beside SWAP, on the same case and cells, and measure how far they agree.

    python -m benchmarks.water --swap PROGRAM [--years N]

PROGRAM is SWAP 4.2.0: libs/swap420-linux/swap420 in the wheel of pyswap 0.2.8, made executable. The case, and the
script that runs SWAP on it, are read from ../shared/models.
"""

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import pandas as pd

from tests.soil.columns import misses, run, speuld

SHARED = Path(__file__).resolve().parents[2] / "shared"
TARGET = 20


def swap_seconds_a_year(program: Path, years: int = 11) -> float:
    """SWAP's CPU time on cells of 10 cm."""
    weather = SHARED / "reference" / "SEDLN" / "Input data" / "Weather data.nut"
    command = [sys.executable, SHARED / "models" / "richards_peer.py", weather, "--swap", program, "--cell", "10"]
    said = subprocess.run([*command, "--years", str(years)], capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"([\d.]+) CPU s", said)[0]) / years


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--swap", type=Path, required=True)
    parser.add_argument("--years", type=int, default=11, choices=range(1, 12))
    options = parser.parse_args()
    peers = pd.read_csv(SHARED / "models" / "richards_peer_daily.csv")[: 365 * options.years]
    swap = swap_seconds_a_year(options.swap, options.years)
    print(f"SWAP, cells of 10 cm: {1000 * swap:.0f} ms of CPU a year")
    run(speuld(), [1.0])  # compiles, or loads the machine code
    ours = {}
    for cell in (10, 5):
        seconds = []
        for _ in range(5):
            start = time.process_time()
            days = run(speuld(cell=cell), peers["throughfall_mm"], peers["potential_transpiration_mm"])
            seconds.append(time.process_time() - start)
        ours[cell] = median(seconds) / options.years
        print(f"Ours, cells of {cell} cm: {1000 * ours[cell]:.1f} ms, {swap / ours[cell]:.0f} times as fast")
        for peer in ("swap", "hydrus"):
            yearly, daily = misses(days, peers, peer)
            print(f"  against {peer}: yearly fluxes within {yearly:.1f} mm, daily drainage RMSE {daily:.2f} mm")
        print(f"  water closes to {abs(days.residual().reshape(-1, 365).sum(axis=1)).max():.0e} mm a year")
    if swap / ours[10] < TARGET:
        sys.exit(f"The target, {TARGET} times as fast on the same cells, is missed.")


if __name__ == "__main__":
    main()
