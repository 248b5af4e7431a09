"""What the benchmarks share."""

import os
import platform
import statistics
import subprocess
import sys
import time

from heatlib.tables import Table

# Run in a process of its own, so that the peak is the job's alone.
_PEAK = """
import resource, sys, time
def peak(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
if sys.platform == "linux":  # ru_maxrss starts from the parent's
    def peak(): return 1024 * int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
{setup}
before, start = peak(), time.perf_counter()
{job}
print(time.perf_counter() - start, before, peak())
"""


def seconds(job, repeats=7):
    """The median time of `job`, after one run to warm it up."""
    job()
    return statistics.median(once(job) for _ in range(repeats))


def side_by_side(jobs, repeats=5):
    """The median time of each job. They take turns, so that a busy spell slows them alike."""
    rounds = [[once(job) for job in jobs] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def once(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def alone(setup, job):
    """Seconds, and the peak memory in MB before and after, of some code in a fresh process. Not for Windows."""
    output = subprocess.check_output([sys.executable, "-c", _PEAK.format(setup=setup, job=job)])
    took, before, after = map(float, output.split()[-3:])
    return took, before / 1e6, after / 1e6


def show(title, rows):
    """Print rows of a measure, its value, and a goal such as "< 20", ">= 3" or ""."""

    def verdict(value, goal):
        sign, _, bound = goal.partition(" ")
        return goal and ("met" if (value >= float(bound) if ">" in sign else value <= float(bound)) else "MISSED")

    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    lines = [[name, float(value), goal, verdict(value, goal)] for name, value, goal in rows]
    print(Table(["Measure", "Value", "Goal", ""], lines, f"{title} ({machine})", digits=3))
