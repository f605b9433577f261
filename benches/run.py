"""Times lambi, and R on the same invented inputs, and prints the table of docs/performance.md.

Usage: run.py PATH_TO_LAMBI. Linux only, since it reads peak memory from the kernel's accounts.
"""

import csv
import datetime
import math
import multiprocessing
import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import openpyxl

HERE = Path(__file__).resolve().parent
REPEATS = 3
Row = Sequence[str | float | datetime.date]

# What is timed, lambi's arguments, and the function of baseline.R that does the same.
JOBS: list[tuple[str, str, str | None]] = [
    ("The demo: 3 grounds, 4 PDFs", "run pipeline.toml --out findings", None),
    (
        "Delta-lognormal index, 300,000 trips",
        "cpue trips.csv --model delta-lognormal --terms year+month+zone+gear+ln(power)",
        "delta_lognormal",
    ),
    (
        "Mixed model, 300,000 trips, 800 boats",
        "cpue trips.csv --model lognormal --terms year+month+zone --random boat+year:zone",
        "mixed_model",
    ),
    ("Clean a workbook of 100,000 rows", "clean receipts.xlsx --out cleaned", "clean_workbook"),
    ("Clean a CSV of 100,000 rows", "clean few.csv --out cleaned", None),
    ("Clean a CSV of 1,000,000 rows", "clean many.csv --out cleaned", None),
    (
        "1,000 bootstrap trials, Schaefer",
        "production series.csv --dynamics annual --b1k 1 --bootstrap 1000",
        "bootstrap",
    ),
    ("1,000 bootstrap trials, continuous Fox", "production series.csv --shape fox --bootstrap 1000", None),
]


def trips(count: int) -> Iterator[Row]:
    draw = random.Random(1)
    boats = [(draw.gauss(0, 0.25), draw.randint(15, 150)) for _ in range(800)]
    local_years = [[draw.gauss(0, 0.1) for _ in range(8)] for _ in range(30)]
    yield ["year", "month", "zone", "gear", "boat", "power", "effort", "catch"]
    for _ in range(count):
        year, zone, gear, boat = (draw.randrange(n) for n in (30, 8, 3, len(boats)))
        skill, power = boats[boat]
        log_rate = 1 - year / 50 + gear / 4 + 0.2 * math.log(power) + skill + local_years[year][zone]
        hours = draw.randint(2, 9)
        catch = hours * draw.lognormvariate(log_rate, 0.5) if draw.random() < 0.7 + gear / 10 else 0
        yield [1995 + year, draw.randint(1, 12), f"z{zone}", f"g{gear}", f"b{boat}", power, hours, round(catch, 2)]


def receipts(count: int) -> Iterator[Row]:
    draw = random.Random(2)
    yield ["Date", "Ground", "Vessel", "Pounds", "Grade"]
    for _ in range(count):
        day = datetime.date(1995, 1, 1) + datetime.timedelta(draw.randrange(10_950))
        ground = draw.choice(["North Bank", "South Bank", "East Cay", "West Reef"])
        pounds = round(draw.uniform(20, 600), 1)
        yield [day, ground, f"b{draw.randrange(800)}", pounds, draw.choice(["live", "dirty", "85%"])]


def write_inputs(folder: Path) -> None:
    tables: dict[str, Iterable[Row]] = {"trips": trips(300_000), "few": receipts(100_000), "many": receipts(1_000_000)}
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in receipts(100_000):
        sheet.append(list(row))
    book.save(folder / "receipts.xlsx")
    (folder / "series.csv").write_bytes((folder / "sample_data/series.csv").read_bytes())


def time_lambi(command: list[str], folder: Path) -> tuple[float, float]:
    """Seconds and peak MiB of the whole process."""
    began = time.monotonic()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{shlex.join(command)} failed")
    return time.monotonic() - began, usage.ru_maxrss / 1024


def time_r(job: str, folder: Path) -> float:
    return float(subprocess.check_output(["Rscript", HERE / "baseline.R", job], cwd=folder, stderr=subprocess.DEVNULL))


def main(lambi: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        subprocess.run([lambi, "init", folder, "--demo"], check=True, stdout=subprocess.DEVNULL)
        # In another process, since a child's peak memory starts at its parent's.
        writer = multiprocessing.Process(target=write_inputs, args=[folder])
        writer.start()
        writer.join()
        print("| Job | lambi (s) | Peak MiB | R (s) | R over lambi |\n|---|--:|--:|--:|--:|")
        for title, args, job in JOBS:
            seconds, mib = min(time_lambi([lambi, *args.split(), "--json"], folder) for _ in range(REPEATS))
            in_r = min(time_r(job, folder) for _ in range(REPEATS)) if job else None
            compared = f"{in_r:.2f} | {in_r / seconds:.1f}" if in_r else " | "
            print(f"| {title} | {seconds:.3f} | {mib:.0f} | {compared} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
