#!/usr/bin/env python3
"""Measures what a farm adds to a job: the plan, each chunk, each blank frame, and the join.

usage: farm.py FGRAPH
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FRAMES = 400
CHUNKS = 8
LONG_FRAMES = 50_000
GRAPH = "yadif,ofx=Blur:sigma='3+sin(t)',format=yuv420p"


def main(program: Path, folder: Path) -> None:
    plugins = program.parent.parent / "subprojects/ofx-plugins/bundles/fgraph"

    def seconds(*arguments: str) -> float:
        start = time.perf_counter()
        subprocess.run([program, *arguments, "-v", "error"], cwd=folder, check=True,
                       env={**os.environ, "OFX_PLUGIN_PATH": str(plugins)})
        return time.perf_counter() - start

    def source(name: str, size: str, frames: int) -> None:
        seconds("-f", "lavfi", "-i", f"testsrc2=s={size}", "-f", "lavfi", "-i", "sine", "-frames:v",
                str(frames), "-preset", "veryfast", "-g", "60", "-ar", "8000", name)

    def job(name: str) -> list[str]:
        return ["-y", "-i", name, "-vf", GRAPH, "-preset", "veryfast", "out.mkv"]

    source("film.mp4", "1920x1080", FRAMES)
    single = seconds(*job("film.mp4"))
    plan = seconds("farm", "plan", "work", "-chunks", str(CHUNKS), *job("film.mp4"))
    chunks = sum(seconds("farm", "run", "work", str(k)) for k in range(CHUNKS))
    join = seconds("farm", "join", "work")

    # Blank frames cost the same at any size.
    source("long.mp4", "64x48", LONG_FRAMES)
    seconds("farm", "plan", "work", "-chunks", "1000", *job("long.mp4"))
    first, last = (seconds("farm", "run", "work", k) for k in ("0", "999"))

    print(f"| One run | {single:.1f} s |\n| `plan` | {plan:.1f} s |\n"
          f"| All {CHUNKS} chunks, one after another | {chunks:.1f} s |\n"
          f"| So each chunk adds | {(chunks - single) / CHUNKS:.2f} s |\n"
          f"| and for each frame before it | {(last - first) / LONG_FRAMES * 1e6:.0f} µs |\n"
          f"| `join` | {join:.2f} s |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]).resolve(), Path(temporary))
