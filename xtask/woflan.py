"""Times `petri query NET sound` beside pm4py's Woflan, on the workflow nets with one sink in a folder.

`cargo xtask woflan FOLDER` runs this with PETRI set to the binary and pm4py on PYTHONPATH.
"""

import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from pm4py.algo.analysis.woflan import algorithm as woflan
from pm4py.objects.petri_net.importer.variants import pnml
from pm4py.objects.petri_net.obj import Marking

SECONDS = 2
EXTENSIONS = {".lola", ".pnml", ".net", ".apt", ".petri"}

# The verdict, if there is one in time, and the seconds that it took.
Timed = tuple[bool | None, float]


def by_petri(path: Path) -> Timed:
    """A whole process: start, reading and printing count."""
    limits = ["--threads", "1", "--timeout", str(SECONDS)]
    command = [os.environ["PETRI"], "query", str(path), "sound", "--json", *limits]
    start = time.perf_counter()
    printed = subprocess.run(command, check=False, capture_output=True).stdout  # A "no" exits with 1.
    return {"yes": True, "no": False}.get(json.loads(printed)["verdict"]), time.perf_counter() - start


def by_woflan(path: Path) -> Timed:
    """The call alone: Python's start, the imports and reading do not count."""
    net, _, _ = pnml.import_net(str(path))
    source = Marking({place: 1 for place in net.places if not place.in_arcs})
    sink = Marking({place: 1 for place in net.places if not place.out_arcs})
    options = {woflan.Parameters.RETURN_ASAP_WHEN_NOT_SOUND: True, woflan.Parameters.PRINT_DIAGNOSTICS: False}
    start = time.perf_counter()
    return bool(woflan.apply(net, source, sink, options)), time.perf_counter() - start


def with_one_sink(folder: Path, scratch: Path) -> Iterator[tuple[Path, Path]]:
    """Each such net, and its PNML."""
    for index, path in enumerate(sorted(path for path in folder.rglob("*") if path.suffix in EXTENSIONS)):
        converted = scratch / f"{index}.pnml"
        subprocess.run([os.environ["PETRI"], "convert", path, converted], check=True, capture_output=True)
        net, _, _ = pnml.import_net(str(converted))
        if sum(not place.out_arcs for place in net.places) == 1:
            yield path, converted


def main(folder: Path) -> None:
    results: list[tuple[Timed, Timed]] = []
    pool = multiprocessing.Pool(1)
    with tempfile.TemporaryDirectory() as scratch:
        for path, converted in with_one_sink(folder, Path(scratch)):
            try:
                theirs = pool.apply_async(by_woflan, [converted]).get(SECONDS)
            except multiprocessing.TimeoutError:
                theirs = (None, SECONDS)
                pool.terminate()
                pool = multiprocessing.Pool(1)
            results.append((by_petri(path), theirs))
    pool.terminate()
    if not results:
        sys.exit(f"{folder} holds no net with one sink")
    for name, timed in zip(["petri", "Woflan"], zip(*results)):
        decided, times = sum(verdict is not None for verdict, _ in timed), [1000 * seconds for _, seconds in timed]
        print(f"{name:7}{decided} of {len(timed)} decided; median {statistics.median(times):.1f} ms, total {sum(times):.0f} ms")
    print(f"Woflan's time over petri's, median of the nets: {statistics.median(b[1] / a[1] for a, b in results):.1f}")
    if differing := sum({a[0], b[0]} == {True, False} for a, b in results):
        sys.exit(f"{differing} verdicts differ")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
