"""Gives fgraph and ffmpeg the same command lines, and reports how much faster fgraph is."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import report
from measure import race
from workloads import CATALOGUE, SETTINGS, WORKLOADS, Inputs, Setting


def write(page: Path, results: report.Results, settings: list[Setting]) -> None:
    """Replaces the tables of the groups that ran whole, and the chart if all of its groups did."""
    text = page.read_text()
    left_out = {each.group for each in WORKLOADS if each not in results}
    for group, table in report.tables(results, settings).items():
        if group not in left_out:
            text = re.sub(rf"^\| {group} \|.*\n(\|.*\n)*", table, text, flags=re.MULTILINE)
    page.write_text(text)
    if left_out <= {CATALOGUE}:
        charted = {each: result for each, result in results.items() if each.group != CATALOGUE}
        page.with_suffix(".svg").write_text(report.chart(charted, settings))


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/dev benchmark", description=__doc__)
    parser.add_argument("fgraph", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--only", default="", metavar="REGEX",
                        help="workloads to run, by name or group")
    parser.add_argument("--settings", nargs="+", choices=[each.name for each in SETTINGS[1:]],
                        help=f"those to run besides {SETTINGS[0].name}; by default, all")
    parser.add_argument("--runs", type=int, nargs=2, default=[3, 1], metavar=("FIRST", "OTHERS"),
                        help="of each command, in the first setting and in the others; the median "
                             "counts (default: 3 1)")
    parser.add_argument("--write", type=Path, metavar="PAGE",
                        help="replace the figures in this page, and the chart beside it")
    options = parser.parse_args()
    workloads = [each for each in WORKLOADS
                 if re.search(options.only, each.name) or re.search(options.only, each.group)]
    settings = [each for each in SETTINGS if each == SETTINGS[0] or options.settings is None
                or each.name in options.settings]
    if not workloads or min(options.runs) < 1:
        parser.error("there is nothing to run")

    results: report.Results = {workload: {} for workload in workloads}
    for setting in settings:
        with tempfile.TemporaryDirectory(prefix="fgraph-benchmark-") as folder:
            inputs = Inputs(Path(folder))
            first = setting == SETTINGS[0]
            for workload in (each for each in workloads if each.suits(setting)):
                result = race(str(options.fgraph.resolve()), workload, setting, inputs,
                              options.runs[0 if first else 1], detailed=first)
                results[workload][setting] = result
                print(f"{setting.name}, {workload.name}: {result.ours.wall_seconds:.2f} s against "
                      f"{result.theirs.wall_seconds:.2f} s, in "
                      f"{result.ours.peak_bytes / result.theirs.peak_bytes:.2f} of the memory",
                      file=sys.stderr)

    print("\n".join(report.tables(results, settings).values()))
    if options.write:
        write(options.write, results, settings)


if __name__ == "__main__":
    main()
