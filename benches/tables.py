"""Prints the tables of docs/benchmarks.md: `python3 benches/tables.py KINOBOX SEEDS FILE...`."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import Any

# The least cost in seconds among the solutions that Dynobench publishes.
BEST_KNOWN = {
    "acrobot_v0-swing_down": 3.26,
    "acrobot_v0-swing_up_empty": 3.6,
    "acrobot_v0-swing_up_obs": 3.19,
    "car1_v0-bugtrap_0": 19.0,
    "car1_v0-kink_0": 14.3,
    "car1_v0-parallelpark_0": 4.1,
    "quad2d_v0-empty_0": 0.96,
    "quad2d_v0-empty_1": 1.28,
    "quad2d_v0-quad2d_recovery_obs": 4.44,
    "quad2d_v0-quad2d_recovery_wo_obs": 3.11,
    "quad2d_v0-quad_obs_column": 3.3,
    "quad2dpole_v0-down": 3.22,
    "quad2dpole_v0-move_with_up": 3.06,
    "quad2dpole_v0-up": 3.07,
    "quad2dpole_v0-window": 4.33,
    "quad2dpole_v0-window_easy": 3.32,
    "quadrotor_v0-empty_0_easy": 0.97,
    "quadrotor_v0-empty_1_easy": 1.2,
    "quadrotor_v0-recovery": 2.61,
    "quadrotor_v0-recovery_with_obs": 3.52,
    "quadrotor_v1-empty_0_easy": 0.8,
    "quadrotor_v1-empty_1_easy": 0.89,
    "quadrotor_v1-recovery": 2.0,
    "quadrotor_v1-recovery_with_obs": 3.01,
    "unicycle1_v0-bugtrap_0": 20.7,
    "unicycle1_v0-kink_0": 13.2,
    "unicycle1_v0-parallelpark_0": 3.1,
    "unicycle1_v1-kink_0": 21.1,
    "unicycle1_v2-wall_0": 18.5,
    "unicycle2_v0-bugtrap_0": 25.1,
    "unicycle2_v0-kink_0": 17.7,
    "unicycle2_v0-parallelpark_0": 5.8,
}
EQUAL_CLEARANCE = ["--set", "executive.margin=0.03"]
EQUAL_ACCURACY = ["goal.radius=0.0003", "goal.tolerance_deg=0.01", "goal.speed_tolerance=0.0003"]


def solve(program: str, problem: Path, seeds: int, flags: list[str]) -> list[dict[str, Any]]:
    """The summaries of the runs that arrive."""
    with tempfile.TemporaryDirectory() as out:
        command = [program, "run", str(problem), "--out", out, "--force", "--no-report", "--json", *flags]
        runs = [subprocess.run([*command, f"--seed={seed + 1}"], stdout=subprocess.PIPE) for seed in range(seeds)]
    return [json.loads(run.stdout) for run in runs if run.returncode == 0]


def middle(values: Iterable[float], digits: int = 2) -> str:
    listed = list(values)
    return f"{median(listed):.{digits}f}" if listed else ""


def dynobench(program: str, problem: Path, seeds: int) -> list[str]:
    name = problem.stem if "-" in problem.stem else f"{problem.parent.name}-{problem.stem}"
    accuracy = EQUAL_ACCURACY if name.startswith(("car", "unicycle")) else []
    runs = solve(program, problem, seeds, EQUAL_CLEARANCE + [f"--set={setting}" for setting in accuracy])
    costs, best = [run["mission_s"] for run in runs], BEST_KNOWN.get(name)
    against = [str(best), middle(cost / best for cost in costs)] if best else ["", ""]
    found = [middle((run["solutions"][which]["cpu_s"] for run in runs), 1) for which in (0, -1)]
    cpu = middle((run["cpu_s"] for run in runs), 1)
    return [f"`{name}`", f"{len(runs)}/{seeds}", middle(costs), *against, *found, cpu]


def tpcap(program: str, problem: Path, seeds: int) -> list[str]:
    runs = solve(program, problem, seeds, [])
    figures = [middle((run[field] for run in runs), 1) for field in ("mission_s", "path_m", "cpu_s")]
    return [problem.stem, f"{len(runs)}/{seeds}", *figures]


def main(program: str, seeds: str, *files: str) -> None:
    for suffix, row, titles in [
        (".yaml", dynobench, "Problem | Solved | Cost (s) | Best known (s) | Ratio | First (s) | Last (s) | CPU (s)"),
        (".csv", tpcap, "Case | Solved | Time (s) | Path (m) | CPU (s)"),
    ]:
        if problems := [Path(file) for file in files if file.endswith(suffix)]:
            print(f"\n| {titles} |\n|---|{'--:|' * titles.count('|')}")
        for problem in problems:
            print("|", " | ".join(row(program, problem, int(seeds))), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
