"""The results as Markdown tables and as a chart."""

import math
import statistics
from html import escape

from measure import Result
from workloads import CHAINS, JOBS, Setting, Workload

Results = dict[Workload, dict[Setting, Result]]


def table(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def figure(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if value >= 20 else f"{value:.1f}" if value >= 2 else f"{value:.2f}"


def group_table(group: str, results: Results, settings: list[Setting]) -> str:
    settings = [each for each in settings if any(each in ran for ran in results.values())]
    head = [group, *(setting.name for setting in settings), "CPU", "Memory"]
    head += ["ms", "Copies"] * (group != JOBS) + ["Fusion"] * (group == CHAINS)
    rows = []
    for workload, by_setting in results.items():
        first = by_setting[settings[0]]
        details = [
            first.theirs.cpu_seconds / first.ours.cpu_seconds,
            first.ours.peak_bytes / first.theirs.peak_bytes,
            first.seconds_a_frame and first.seconds_a_frame * 1000,
            first.copies_a_frame,
            first.unfused_seconds and first.unfused_seconds / first.ours.wall_seconds]
        speeds = [by_setting[each].speed if each in by_setting else None for each in settings]
        rows.append([workload.name, *map(figure, speeds + details)][:len(head)])
    if group != JOBS:
        means = [statistics.geometric_mean(each[setting].speed for each in results.values())
                 for setting in settings]
        row = ["**Geometric mean**", *(f"**{figure(mean)}**" for mean in means)]
        rows.append(row + [""] * (len(head) - len(row)))
    return table(head, rows)


def tables(results: Results, settings: list[Setting]) -> dict[str, str]:
    """By group."""
    groups = dict.fromkeys(workload.group for workload in results)
    return {group: group_table(group, {w: r for w, r in results.items() if w.group == group},
                               settings) for group in groups}


def chart(results: Results, settings: list[Setting]) -> str:
    """An SVG picture: a bar for the first setting, and a tick for each of the others."""
    left, octave, pitch, top = 170, 90, 17, 46
    octaves = range(-1, 7)
    right = left + octave * (len(octaves) - 1)
    bottom = top + pitch * len(results)

    def x(speed: float) -> float:
        return round(min(max(left + octave * (math.log2(speed) - octaves[0]), left), right), 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{right + 30}" height="{bottom + 10}" '
        'font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="{left}" y="16">Times as fast as ffmpeg. Bars: {settings[0].name}. Ticks: '
        f'{", ".join(setting.name for setting in settings[1:])}.</text>']
    for speed in (2.0 ** each for each in octaves):
        parts.append(f'<path d="M{x(speed)} {top - 4}V{bottom}" '
                     f'stroke="{"black" if speed == 1 else "#ddd"}"/>')
        parts.append(f'<text x="{x(speed)}" y="{top - 9}" text-anchor="middle">{speed:g}</text>')
    for row, (workload, by_setting) in enumerate(results.items()):
        y = top + row * pitch
        colour = {CHAINS: "#e69f00", JOBS: "#009e73"}.get(workload.group, "#56b4e9")
        parts.append(f'<text x="{left - 6}" y="{y + 11}" text-anchor="end">'
                     f'{escape(workload.name)}</text>')
        first, *others = (result.speed for result in by_setting.values())
        parts.append(f'<path d="M{x(1)} {y + 7}H{x(first)}" stroke="{colour}" stroke-width="12"/>')
        ticks = "".join(f"M{x(speed)} {y + 3}v8" for speed in others)
        parts.append(f'<path d="{ticks}" stroke="#333"/>')
    return "\n".join([*parts, "</svg>\n"])
