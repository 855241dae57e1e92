"""Fuzzes Wardrop's parsers, guided by the coverage of their Python and their C++. Needs Linux and GCC.

    pip install atheris && python fuzz/run.py [TARGET ...] [--seconds 600]

A finding is a crash, a hang, a runaway allocation, a NaN, a warning from NumPy, or any exception but an
InputError. A campaign goes on after one, and keeps its input in build/fuzz/TARGET/findings. The corpus stays
too, for the next campaign. `python fuzz/targets.py TARGET FILE` repeats a finding.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import atheris

from targets import TARGETS

HERE = Path(__file__).resolve().parent
#: The part of a target's time that its C++ scanner gets alone, where it runs a hundred times as often.
SCANNER_SHARE = 0.1
FLAGS = ["-dict=words", "-artifact_prefix=findings/", "-timeout=120", "-print_final_stats=1"]


def build_scanners(folder):
    sources = sorted((HERE.parent / "cpp/src/io").glob("*.cpp"))
    compiler = ["g++", "-std=c++20", "-O1", "-g", f"-I{HERE.parent / 'cpp/include'}", "-D_GLIBCXX_ASSERTIONS"]
    compiler += ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run([*compiler, "-fsanitize-coverage=trace-pc", "-c", *sources], cwd=folder, check=True)
    parts = [HERE / "scanners.cpp", *(f"{source.stem}.o" for source in sources)]
    parts += [f"{atheris.path()}/libclang_rt.fuzzer_no_main.a", "-Wl,--wrap=__sanitizer_cov_trace_pc"]
    subprocess.run([*compiler, *parts, "-o", "scanners"], cwd=folder, check=True)


def campaign(name, seconds, folder):
    """Gives the findings."""
    target = TARGETS[name]
    for part in ("corpus", "scanner-corpus", "findings", "scratch"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds(folder / "scratch")):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    (folder / "words").write_text("".join(map(_dictionary_line, target.words)))
    alone = seconds * SCANNER_SHARE if target.has_scanner else 0
    print(f"{name}: {_fuzz([sys.executable, HERE / 'worker.py', name, 'corpus'], seconds - alone, folder)}")
    if alone:
        command = [folder.parent / "scanners", "-malloc_limit_mb=256", "scanner-corpus", "corpus"]
        print(f"{name}, C++ under the sanitizers: {_fuzz(command, alone, folder)}")
    findings = sorted((folder / "findings").iterdir())
    print(f"{name}: {len(findings)} findings", *findings, sep="\n  ", flush=True)
    return findings


def _fuzz(command, seconds, folder):
    """Starts the fuzzer again after each crash, until it has had its CPU time."""
    start, executions = _cpu_seconds(), 0
    while (left := seconds - (_cpu_seconds() - start)) > 0:
        log = folder / f"{len(list(folder.glob('*.log')))}.log"
        with log.open("w") as file, subprocess.Popen([*command, *FLAGS], cwd=folder, stderr=file) as fuzzer:
            # libFuzzer's own limit is by the clock, which says little on a busy machine.
            while fuzzer.poll() is None and _cpu_seconds_of(fuzzer.pid) < left:
                time.sleep(0.5)
            fuzzer.send_signal(signal.SIGUSR1)
        if not (count := re.search(rb"number_of_executed_units: *(\d+)", log.read_bytes())):
            sys.exit(f"the fuzzer did not start; see {log}")
        executions += int(count[1])
    return f"{executions:,} inputs in {_cpu_seconds() - start:.0f} s of CPU"


def _dictionary_line(word):
    return '"' + "".join(f"\\x{byte:02x}" for byte in word.encode()) + '"\n'


def _cpu_seconds():
    return os.times().children_user + os.times().children_system


def _cpu_seconds_of(process):
    ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{', '.join(TARGETS)}; by default all")
    parser.add_argument("--seconds", type=int, default=600, help="of CPU, for each target")
    parser.add_argument("--folder", type=Path, default=HERE.parent / "build" / "fuzz")
    options = parser.parse_args()
    if unknown := set(options.targets) - TARGETS.keys():
        parser.error(f"there is no target {unknown.pop()}")
    folder = options.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    names = options.targets or TARGETS
    if any(TARGETS[name].has_scanner for name in names):
        build_scanners(folder)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    found = [campaign(name, options.seconds, folder / name) for name in names]
    sys.exit(any(found))


if __name__ == "__main__":
    main()
