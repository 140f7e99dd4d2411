"""What this process has used. Every job logs it, and the cluster profile's resources are taken from that."""

import math
import sys
import time
from pathlib import Path

USAGE_PATTERN = r"Used ([\d.]+) CPU seconds and (\w+) MB\."


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return math.nan
    if sys.platform == "linux":  # ru_maxrss would start from the parent's size there
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def usage_line() -> str:
    return f"Used {time.process_time():.2f} CPU seconds and {peak_megabytes():.0f} MB."
