"""This version beside earlier commits. Each has a process of its own, and they take turns."""

from __future__ import annotations

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from nnld.catalogs import Table
from nnld.common import CheckError, InputError

from .jobs import Job
from .rows import agree, duration, median_and_range, ratios
from .timing import Timed

ROOT = Path(__file__).parents[1]

_LOSS = 1.1  # a job that takes over this many times as long as at some commit is named

# A job has the least number of rounds. It gets more while they fit into the seconds, and also
# while it looks like a loss, which may be the noise of the machine.
_LEAST_ROUNDS = 3
_MOST_ROUNDS = 9
_SECONDS = 1.0


def unpacked(commit: str, repository: Path = ROOT) -> Path:
    """Return a folder that holds that commit's nnld. It is kept, and so are its kernels."""
    name = _git(repository, "rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}")
    if name is None:
        raise InputError(f"--against needs a commit of {repository}, and {commit!r} is none")
    full_name = name.decode().strip()
    folder = repository / "build" / "commits" / full_name
    if not folder.exists():
        if _git(repository, "cat-file", "-e", f"{full_name}:__init__.py") is None:
            raise InputError(f"{commit} is too old for --against: its root is not yet the package")
        folder.mkdir(parents=True)
    if not (folder / "nnld").exists():
        archive = io.BytesIO(_git(repository, "archive", full_name) or b"")
        with tarfile.open(fileobj=archive) as files, tempfile.TemporaryDirectory(dir=folder) as new:
            files.extractall(Path(new, "nnld"), filter="data")
            Path(new, "nnld").rename(folder / "nnld")  # so it is there whole, or not at all
    return folder


def _git(repository: Path, *arguments: str) -> bytes | None:
    done = subprocess.run(["git", "-C", repository, *arguments], capture_output=True, check=False)
    return None if done.returncode else done.stdout


class JobError(CheckError):
    """A version has raised an error for a job. The message has its type and its words."""


@dataclass(frozen=True)
class Version:
    """A running `worker.py`."""

    name: str
    process: subprocess.Popen[str]

    def time(self, job: Job) -> tuple[str, float]:
        """Return the answer of a job, and its seconds."""
        print(json.dumps(asdict(job)), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline() if self.process.stdout else ""
        if not line:
            raise CheckError(f"{job.name}: the process of {self.name} has died")
        reply = json.loads(line)
        if "error" in reply:
            raise JobError(reply["error"])
        return reply["answer"], reply["seconds"]


@contextmanager
def _running(name: str, source: Path | None, folder: Path) -> Iterator[Version]:
    """Start the nnld that is in `source`, or else this one, to work in `folder`."""
    variables = os.environ | {
        "NNLD_CACHE": tempfile.mkdtemp(dir=folder),
        "NNLD_CATALOG": tempfile.mkdtemp(dir=folder),
        "OPENBLAS_NUM_THREADS": "1",  # its idle threads spin, which would count as our time
    }
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    if source:
        variables["PYTHONPATH"] = str(source)
    with subprocess.Popen(
        [sys.executable, "-P", Path(__file__).with_name("worker.py")],
        cwd=folder,
        env=variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield Version(name, process)
        finally:
            process.kill()


@dataclass(frozen=True)
class Comparison:
    """The times of a job: ours, and those of each commit that has what the job needs."""

    job: Job
    ours: Timed
    theirs: dict[str, Timed]
    skipped: dict[str, str]  # for each other commit, its error

    def slowdowns(self, commit: str) -> list[float]:
        """Return for each round how many times as long we took as that commit."""
        return ratios(self.theirs[commit], self.ours)

    @property
    def losses(self) -> dict[str, float]:
        """The median slowdown against each commit that was clearly the quicker."""
        medians = {commit: statistics.median(self.slowdowns(commit)) for commit in self.theirs}
        return {commit: median for commit, median in medians.items() if median > _LOSS}

    @property
    def needs_another_round(self) -> bool:
        """Whether the rounds so far are too few."""
        rounds = len(self.ours.times)
        if rounds < _LEAST_ROUNDS:
            return True
        is_short = sum(self.ours.times) + sum(sum(x.times) for x in self.theirs.values()) < _SECONDS
        is_in_doubt = any(min(self.slowdowns(commit)) < 1.5 * _LOSS for commit in self.losses)
        return rounds < _MOST_ROUNDS and (is_short or is_in_doubt)


def _compare(job: Job, ours: Version, earlier: list[Version]) -> Comparison:
    try:
        answer, seconds = ours.time(job)
    except JobError as error:
        raise CheckError(f"{job.name} failed: {error}") from None
    found = Comparison(job, Timed(answer, [seconds]), {}, {})
    rivals = [(ours, found.ours)]
    for version in earlier:
        try:
            their_answer, seconds = version.time(job)
        except JobError as error:
            found.skipped[version.name] = str(error)
            continue
        agree(
            f"{job.name}, here and at {version.name}", answer == their_answer, answer, their_answer
        )
        found.theirs[version.name] = Timed(their_answer, [seconds])
        rivals.append((version, found.theirs[version.name]))
    while found.needs_another_round:
        rivals.reverse()
        for version, timed in rivals:
            timed.times.append(version.time(job)[1])
    return found


def compare(
    make_jobs: Callable[[Path], Iterable[Job]], sources: Mapping[str, Path]
) -> list[Comparison]:
    """Time the jobs of one table here, and in the nnld that each of the named folders holds."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        ours = stack.enter_context(_running("this version", None, folder))
        earlier = [stack.enter_context(_running(*source, folder)) for source in sources.items()]
        return [_compare(job, ours, earlier) for job in make_jobs(folder)]


def times_table(comparisons: list[Comparison], commits: list[str]) -> Table:
    """The median times, and how many times as long we take as each commit."""
    heading = ["job", "now"]
    for commit in commits:
        heading += [commit, f"now / {commit} (range)"]
    rows = []
    for found in comparisons:
        row = [found.job.name, duration(found.ours.median)]
        for commit in commits:
            if commit in found.theirs:
                row.append(duration(found.theirs[commit].median))
                row.append(median_and_range(found.slowdowns(commit)))
            else:
                row += ["skipped", ""]
        rows.append(row)
    return Table(heading, rows)


def summary(comparisons: list[Comparison]) -> str:
    """Return a line for each job that a commit could not do, and then one for each loss."""
    lines = [
        f"skipped at {commit}: {found.job.name} ({error})"
        for found in comparisons
        for commit, error in found.skipped.items()
    ]
    losses = [
        f"loss: {found.job.name} takes {slowdown:.2f} times as long as at {commit}"
        for found in comparisons
        for commit, slowdown in found.losses.items()
    ]
    return "\n".join(lines + (losses or [f"no loss of more than {_LOSS - 1:.0%}"]))
