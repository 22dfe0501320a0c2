"""Timing whole commands, and a plain copy of a frame."""

import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from workloads import CHAINS, HELD_FRAMES, JOBS, Inputs, Setting, Workload

BYTES_PER_PIXEL = {"yuv420p": 1.5, "yuva420p": 2.5, "rgb24": 3, "rgba": 4}


@dataclass(frozen=True)
class Cost:
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: float


@dataclass(frozen=True)
class Result:
    """The medians of some runs. The last three are for the first setting alone."""

    ours: Cost
    theirs: Cost
    seconds_a_frame: float | None = None
    copies_a_frame: float | None = None
    unfused_seconds: float | None = None

    @property
    def speed(self) -> float:
        return self.theirs.wall_seconds / self.ours.wall_seconds


def run(command: list[str], cores: int, folder: Path) -> Cost:
    """Both programs start a thread for each core that they may use."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    program, *arguments = command
    start = time.perf_counter()
    with subprocess.Popen([program, "-v", "error", "-nostdin", *arguments, "-f", "null", "-"],
                          cwd=folder, preexec_fn=lambda: os.sched_setaffinity(0, allowed)) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime,
                usage.ru_maxrss * 1024)


def median_costs(commands: list[list[str]], cores: int, folder: Path, runs: int) -> list[Cost]:
    """The commands take turns, so that a busy spell of the machine falls on them all."""
    rounds = [[run(command, cores, folder) for command in commands] for _ in range(runs)]
    return [Cost(statistics.median(cost.wall_seconds for cost in costs),
                 statistics.median(cost.cpu_seconds for cost in costs),
                 statistics.median(cost.peak_bytes for cost in costs)) for costs in zip(*rounds)]


def copy_seconds(frame_bytes: int) -> float:
    """memcpy on one thread, from as many frames as the workloads hold."""
    read, write = os.pipe()
    # In a process of its own: a child's peak memory would otherwise start from ours.
    if (pid := os.fork()) == 0:
        frames = [os.urandom(frame_bytes) for _ in range(HELD_FRAMES)]
        copy = memoryview(bytearray(frame_bytes))
        times = []
        for frame in frames * 25:
            start = time.perf_counter()
            copy[:] = frame
            times.append(time.perf_counter() - start)
        os.write(write, str(statistics.median(times)).encode())
        os._exit(0)
    os.close(write)
    with open(read) as answer:
        seconds = float(answer.read())
    os.waitpid(pid, 0)
    return seconds


def race(fgraph: str, workload: Workload, setting: Setting, inputs: Inputs, runs: int,
         detailed: bool) -> Result:
    frames = workload.frame_count(setting)
    arguments = inputs.arguments(workload, setting, frames)
    commands = [[fgraph, *arguments], ["ffmpeg", *arguments]]
    if detailed and workload.group != JOBS and frames > 0:
        commands.append([fgraph, *inputs.arguments(workload, setting, HELD_FRAMES)])
    if detailed and workload.group == CHAINS:
        commands.append([fgraph, "-filter_fusion", "0", *arguments])
    ours, theirs, *more = median_costs(commands, setting.cores, inputs.folder, runs)
    if not more:
        return Result(ours, theirs)

    each = (ours.wall_seconds - more[0].wall_seconds) / (frames - HELD_FRAMES)
    pixel = BYTES_PER_PIXEL[setting.pixel_format(workload.source)]
    copy = copy_seconds(int(pixel * setting.size[0] * setting.size[1]))
    return Result(ours, theirs, each, each / copy, more[1].wall_seconds if more[1:] else None)
