#!/usr/bin/env python3
"""Measures how time and memory grow with the size of a graph and the length of a clip.

usage: scaling.py FGRAPH
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from measure import median_costs

RUNS = 3
CORES = 2


def chain(name: str, count: int) -> str:
    return "testsrc2=s=64x48:d=4," + ",".join([name] * count)


def fan(count: int) -> str:
    """Each branch has three filters, as a split may not have 10,000 outputs."""
    branches = range(count // 3)
    return (f"testsrc2=s=64x48:d=1,split={len(branches)}" + "".join(f"[a{i}]" for i in branches)
            + "".join(f";[a{i}]vflip,hflip,vflip[b{i}]" for i in branches)
            + ";" + "".join(f"[b{i}]" for i in branches) + f"concat={len(branches)}")


def main(program: str, folder: Path) -> None:
    def script(graph: str) -> list[str]:
        path = folder / f"{hash(graph)}.txt"
        path.write_text(graph)
        return [program, "-filter_complex_script", str(path)]

    def clip(minutes: int) -> list[str]:
        path = folder / f"{minutes}.mkv"
        subprocess.run([program, "-v", "error", "-filter_complex", "testsrc2=s=160x120;sine",
                        "-t", str(60 * minutes), "-c:v", "mpeg4", "-c:a", "mp2", path], check=True)
        return [program, "-i", str(path), "-vf", "hflip,scale=80:60", "-af", "volume=0.5"]

    jobs = {
        "A chain of `vflip`": [script(chain("vflip", count)) for count in (1_000, 10_000)],
        "A chain of `hflip`": [script(chain("hflip", count)) for count in (1_000, 10_000)],
        "`split` to `concat`": [script(fan(count)) for count in (1_000, 10_000)],
        "Video with sound": [clip(minutes) for minutes in (1, 10)],
    }
    for name, commands in jobs.items():
        small, large = median_costs(commands, CORES, folder, RUNS)
        print(f"| {name} | {small.cpu_seconds:.2f} s | {large.cpu_seconds:.2f} s "
              f"| {small.peak_bytes / 2**20:.0f} MiB | {large.peak_bytes / 2**20:.0f} MiB |",
              flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(str(Path(sys.argv[1]).resolve()), Path(temporary))
