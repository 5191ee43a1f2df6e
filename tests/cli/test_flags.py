"""Every flag of every command changes the result, is refused or noted by name, or is harmless.

The commands and flags come from the real tree, so a new one fails here until it is entered: its
value in `TRIALS`, and a line for each way to use its command in `MODES`.
"""

import json
import re
import shutil
from dataclasses import dataclass, field
from functools import cache
from itertools import count, pairwise
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld import search
from nnld.bounds import paper
from nnld.catalogs import KINDS, Catalog, Estimate, cell_key, origin, write_document
from nnld.cli.points import Construction
from tests.cli.tree import COMMANDS, GROUPS, command_of

# Flags for reading a file: a file that each matters for, with any other flags that it needs.
READING = {
    "--format levels": "levels.txt",
    "--base 3": "array.txt",
    "--m 2": "net.dnet",
    "--n 4": "net.dnet",
    "--d 1": "net.dnet",
    "--box 0:2": "set.txt",
    "--denominator 3": "thirds.txt --base 3",
    "--field": "gf4.txt --base 4",
    "--no-field": "gf4.json --base 4",
    "--header": "five.txt",
    "--no-header": "titled.txt",
    "--index": "set.txt",
    "--no-index": "numbered.txt",
    "--separator semicolon": "commas.txt",
    "--set 2": "stack.npy",
    "--interlace": "latnet.txt",
    "--transpose": "set.txt",
    "--no-transpose": "wide.txt",  # it only silences the advice to transpose
    "--key second": "two.npz",
    "--stack last": "stack.npy --set 1",
    "--ignore-counts": "miscounted.txt",
}
FOR_READING = {trial.split()[0] for trial in READING}
READERS = {
    "verify": "",
    "discrepancy": "",
    "tvalue": "--base 2",
    "repair": "--sign closed-npld -o out.txt",
    "convert": "",
}

# What is added to a line to try each flag of a command. Of two values, the later one counts.
WRITING = "--output out.txt; --to decimals; --digits 1; --axes 2,1; --reflect 1; --json"
SEARCHING = "--time 1h; --catalog other; --json"
TRIALS = {
    "verify": "--require npld; --signs; --time 1h; --workers 1; --plot out.png; --plot-axes 3,1; "
    "--methods; --exact; --json",
    "discrepancy": "--to csv; --time 1h; --workers 1; --methods; --exact; --json",
    "tvalue": "--order 1; --projections 1; --plot out.png; --workers 1; --backend galois; --json",
    "repair": "--sign closed-npld; --output other.txt; --digits 1; --time 1h; --workers 1; "
    "--exact; --json",
    "points": "--m 6; --d 2; --n 16; --base 3; --generator 1,3,4; --side right; --ordering plain; "
    "--objective bias; --nonsingular; --sign closed-npld; --field; --nudged; --catalog damaged; "
    f"--format decimals; {WRITING}",
    "convert": WRITING,
    "search perm": "--d 4; --m 5; --objective star; --base 3; --extend array.txt; --unaided; "
    f"--fresh; --workers 1; --seed 3; {SEARCHING}",
    "search nets": "--m 5; --d 4; --nonsingular; --fill; --estimate; --seed 3; --fresh; "
    f"{SEARCHING}",
    "search blocks": f"--m 5; --d 4; {SEARCHING}",
    "search rebuild": f"--m 5; --d 2; --rho 4; --nonsingular; --way 0; --fill-steps 2; {SEARCHING}",
    "search count": "--m 3; --list; --catalog other; --json",
    "search refute": f"--m 6; --d 4; --rho 4; --output out.json; --nonsingular; {SEARCHING}",
    "search bound": f"--d 4; --rho 4; --output out.json; {SEARCHING}",
    "search sets": "--m 2; --d 2; --sign closed-npld; --fresh; --steps 1; --workers 1; --seed 3; "
    f"{SEARCHING}",
    "search star": "--n 7; --d 2; --start lattice.txt; --output out.txt; --fresh; --from DIGEST; "
    f"--steps 400; --runs 19; --workers 1; --seed 3; {SEARCHING}",
    "search round": "--d 4; --seed 3; --steps 9; --m 5; --n 7; --variant bias; --from DIGEST; "
    f"{SEARCHING}",
    "catalog show": "--m 6; --n 16; --d 4; --objective bias; --base 3; --nonsingular; "
    "--sign closed-npld; --format csv; --catalog damaged; --json",
    "catalog list": "--kind perm; --family nonsingular; --objective bias; --d 4; --m 6; --n 16; "
    "--sign closed-npld; --base 3; --t 1; --min-rho 5; --open; --settled; --fewest; --grid; "
    "--format csv; --columns m; --catalog damaged; --json",
    "catalog check": "--kind count; --max-m 2; --d 3; --m 2; --n 4; --deep; --workers 1; "
    "--catalog damaged; --json",
    "catalog prune": "--catalog damaged; --json",
    "catalog merge": "--workers 1; --catalog other; --json",
    "catalog replay": "--json",
    "catalog report": "--catalog damaged",
    "catalog site": "--output other; --catalog other; --json",
    "catalog plot": "--output other.png; --d 4; --kind star; --catalog damaged",
    "catalog schema": "",
    "overnight": "--time 2m; --workers 3; --scheduler nowhere; --catalog other; --fresh; --seed 5; "
    "--dry-run; --json",
    "status": "--catalog other; --all; --json",
    "bracket": "--d 3; --budget 256; --width 1/8; --method paper; --rule set.txt; --upper set.txt; "
    "--lower low.txt; --error 1/8; --exact; --box 0:2; --decreasing 1; --control minimum; "
    "--control-integral 1/3; --control-error 1/8; --plus 2; --minus 3; --check; --no-check; "
    "--catalog damaged; --json",
    "reproduce": "--output figures; --json",
    "compile": "--json",
}

ALWAYS_HARMLESS = {
    "--workers": "no result depends on the number of cores",
    "--time": "a limit that is not reached; test_limits.py reaches each",
}
EXACT_ALREADY = {"--exact": "every fraction is printed in full already"}


@dataclass(frozen=True)
class Mode:
    """A way to use a command, and the flags that do not change its result. All others must."""

    line: str
    refused: str = ""
    noted: str = ""
    in_words: dict = field(default_factory=dict)  # refusals that name the cause, not the flag
    harmless: dict = field(default_factory=dict)
    trials: str = ""  # in place of those of the command
    long: bool = False

    def expected(self, flag):
        if flag in self.refused.split() or flag in self.in_words:
            return "refused"
        if flag in self.noted.split():
            return "noted"
        is_harmless = flag in self.harmless or (flag in ALWAYS_HARMLESS and flag not in self.trials)
        return "no effect" if is_harmless else "changes"


def only(offered, taken):
    return " ".join(flag for flag in offered.split() if flag not in taken.split())


def points(line, takes, **more):
    """A kind of `nnld points` refuses those flags of the kinds that it does not take."""
    of_kinds = "--m --d --base --generator --side --ordering --objective --nonsingular --sign"
    refused = only(f"{of_kinds} --field --nudged", takes) + " " + more.pop("refused", "")
    noted = more.pop("noted", "" if line.split()[0] in KINDS else "--catalog")
    return Mode(f"points {line}", refused, noted, **more)


def show(line, takes, **more):
    refused = only("--m --n --d --objective --base --nonsingular --sign", takes)
    return Mode(f"catalog show {line}", refused, **more)


def listing(line, takes, **more):
    refused = only("--family --objective --sign --m --base --t --min-rho --grid", takes)
    return Mode(f"catalog list {line}", refused, **more)


def one_round(line, takes, **more):
    refused = only("--m --n --variant", takes)
    return Mode(f"search round {line} --seed 1", refused, **more)


EXHAUSTIVE = ("nets", "count")
ALL_OPEN = {"--open": "every one of these cells is open"}
ALL_SETTLED = {"--settled": "every one of these cells is settled"}
WITHOUT_CONTROL = "--control --control-integral --control-error --plus --minus"
CHECKING = {"--check": "it is the default"}
OWN_POINTS = {
    "in_words": {"--d": "dimension 2, not 3"},
    "harmless": CHECKING | {"--catalog": "the points are given"},
}
MODES = [
    Mode("verify floats.npy", noted="--plot-axes", long=True),
    Mode("verify floats.npy --signs", "--plot", "--plot-axes"),
    Mode("verify floats.npy --json", noted="--plot-axes", harmless=EXACT_ALREADY, long=True),
    Mode("verify floats.npy --plot first.png", "--signs", long=True),
    Mode("discrepancy floats.npy"),
    Mode("discrepancy floats.npy --json", "--to", harmless=EXACT_ALREADY),
    Mode("discrepancy floats.npy set.txt"),
    Mode("discrepancy floats.npy --to csv", "--json", harmless=EXACT_ALREADY, trials="--to latex"),
    Mode("tvalue net.dnet", long=True),
    Mode("tvalue net.dnet --projections 2 --json", long=True),
    Mode("tvalue set.txt --base 2", noted="--backend"),
    Mode("repair floats.npy --sign nnld -o out.txt"),
    Mode("repair floats.npy --sign nnld -o out.npy --json", "--digits", harmless=EXACT_ALREADY),
    points("hammersley --m 5", "--m --base"),
    points("shifted-hammersley --m 5", "--m --base"),
    points("perm --m 7 --d 4", "--m --d --base --objective"),
    points("perm --m 7 --d 4 --objective bias --to array", "--m --d --base --objective",
           refused="--format --digits --json --axes --reflect --n", trials="--objective spectrum"),
    points("rotation --m 9 --d 3", "--m --d --base --ordering", trials="--d 9"),
    points("nets --m 8 --d 3", "--m --d --nonsingular", long=True),
    points("sobol --m 5 --d 3", "--m --d"),
    points("sobol --m 5 --d 3 -o first.txt", "--m --d"),
    points("sobol --m 5 --d 3 --json", "--m --d", refused="--to --digits",
           in_words={"--format": "--to"}),
    points("lattice --n 7 --generator 1,2,3", "--generator"),
    points("power-lattice --m 5 --d 3", "--m --d --base"),
    points("diagonal --n 7 --d 3", "--d", trials="--axes 2"),
    points("grid --n 3 --d 3", "--d --side"),
    points("product gf4.txt set.txt --base 4", "--base --field", trials="--base 5"),
    points("rule --m 5 --d 3", "--m --d --nudged"),
    points("sets --m 5 --d 3 --sign nnld", "--m --d --sign", long=True),
    points("star --n 20 --d 3", "--d"),
    points("npld-product --n 30 --d 3", "--d"),
    Mode("convert net.dnet"),
    Mode("convert net.dnet --json", "--to --digits"),
    Mode("convert net.dnet -o first.txt --json"),
    Mode("search perm --m 4 --d 3", harmless={"--seed": "the greedy algorithm needs no search"}),
    Mode("search perm --m 6 --d 3 --objective bias --fresh", long=True,
         trials="--d 2; --objective spectrum; --extend array6.txt",
         harmless={"--seed": "the solver reaches the same optimum"}),
    Mode("search perm --d 3 --extend array.txt", in_words={"--m": "does not extend to 5 by 3"},
         harmless={"--fresh": "the columns are the start", "--seed": "the optimum is the same"},
         trials="--extend column.txt; --catalog damaged", long=True),
    Mode("search nets --m 4 --d 5", noted="--seed", trials="--catalog damaged", long=True),
    Mode("search nets --m 4 --d 5 --fill", "--estimate --fresh", "--seed", long=True),
    Mode("search nets --m 16 --d 5 --estimate", "--fill", "--fresh", long=True),
    Mode("search blocks --m 4 --d 3", long=True),
    Mode("search rebuild --m 4 --d 3 --rho 2", trials="--way 0,0,0,0,0", long=True,
         in_words={"--rho": "lead to no net"},
         harmless={"--fill-steps": "a permutation net has no row to fill"}),
    Mode("search rebuild --m 4 --d 3 --rho 2 --way 0,0,0,0,0", long=True,
         in_words=dict.fromkeys(["--d", "--rho", "--way", "--nonsingular"], "lead to no net")),
    Mode("search count --m 2"),
    Mode("search count --m 2 --json"),
    Mode("search refute --m 5 --d 3 --rho 5", trials="--rho 3; --catalog damaged", long=True),
    Mode("search refute --m 6 --d 3 --rho 6 -o first.json", noted="--catalog",
         trials="--m 7; --rho 5"),
    Mode("search bound --d 3 --rho 3", trials="--catalog damaged", long=True),
    Mode("search bound --d 3 --rho 3 -o first.json", noted="--catalog"),
    Mode("search sets --m 4 --d 7 --sign nnld --steps 12 --seed 2 --catalog theirs", long=True),
    Mode("search star --n 24 --d 3 --steps 20 --catalog theirs"),
    Mode("search star --n 24 --d 3 --steps 20 --start diagonal.txt", "--from", long=True,
         in_words={"--n": "not 7 in dimension 3", "--d": "not 24 in dimension 2"},
         harmless={"--fresh": "the file is the start"}),
    one_round("perm --m 6 --d 4 --variant star --steps 1", "--m --variant", trials="--d 3"),
    one_round("rule --m 4 --d 3 --steps 1", "--m", trials="--steps 99"),
    one_round("sets --m 3 --d 3 --variant nnld --steps 1", "--m --variant", long=True,
              trials="--variant closed-npld"),
    one_round("star --n 24 --d 3 --steps 20 --catalog theirs", "--n"),
    show("perm --m 7 --d 3", "--m --d --objective --base"),
    show("perm --m 7 --d 3 --json", "--m --d --objective --base", noted="--format"),
    show("nets --m 8 --d 3", "--m --d --nonsingular", long=True),
    show("count --m 4", "--m"),
    show("rule --m 5 --d 3", "--m --d"),
    show("sets --m 5 --d 3 --sign nnld", "--m --d --sign", long=True),
    show("star --n 20 --d 3", "--n --d"),
    listing("--d 3 --m 4..8", "--family --objective --sign --m --base --t --min-rho --grid",
            long=True),
    listing("--kind perm --d 3", "--objective --m --base --t --min-rho --grid",
            trials="--kind star"),
    listing("--kind perm --d 3 --m 4..7 --json", "--objective --m --base --t --min-rho --grid",
            noted="--format --columns", harmless=ALL_SETTLED, trials="--kind rule", long=True),
    listing("--kind nets --d 5 --m 4..8,16", "--family --m --t --min-rho --grid", long=True),
    listing("--grid --d 5 --m 4..8,16", "--family --objective --m --base --t --min-rho", long=True),
    listing("--kind count", "--m", harmless=ALL_SETTLED),
    listing("--kind rule --d 3 --m 4..7", "--m", harmless=ALL_OPEN),
    listing("--kind sets --d 3", "--m --sign", harmless=ALL_OPEN, long=True),
    listing("--kind star --d 3", "", harmless=ALL_OPEN, trials="--columns n"),
    Mode("catalog check --catalog theirs", harmless={"--deep": "all their proofs are stored"}),
    Mode("catalog check --catalog streamed", long=True),
    Mode("catalog prune --catalog theirs"),
    Mode("catalog merge theirs"),
    Mode("catalog replay proof.json"),
    Mode("catalog report", long=True),
    Mode("catalog site -o site"),
    Mode("catalog plot -o out.png --d 3", long=True),
    Mode("catalog schema"),
    Mode("overnight plan.toml --time 1m", trials="--time 2m; --workers 3"),
    Mode("overnight plan.toml --time 1m --dry-run --seed 1 --json", noted="--scheduler",
         trials="--time 1000h; --workers 4096; --catalog damaged", long=True),
    Mode("status", harmless={"--all": "only a terminal cuts the table; see test_progress.py"}),
    Mode("bracket product --d 2 --budget 64 --method faces",
         f"--width --upper --lower {WITHOUT_CONTROL}", harmless=CHECKING),
    Mode("bracket product --d 2 --width 1/4 --method paper", f"--budget --rule {WITHOUT_CONTROL}",
         harmless=CHECKING, trials="--method faces; --error 1/64; --box 0:1/2", long=True),
    Mode("bracket product --d 2 --upper high.txt --lower low.txt",
         f"--budget --width --method --rule {WITHOUT_CONTROL}", **OWN_POINTS,
         trials="--method faces; --budget 8; --lower low4.txt"),
    Mode("bracket product --d 2 --rule net.txt --control product --control-integral 1/4 --plus 1",
         "--budget --width --upper --lower --method", **OWN_POINTS, trials="--budget 8"),
    Mode("reproduce"),
    Mode("compile", long=True),
]  # fmt: skip

TEXTS = {
    "levels.txt": "1 3\n2 1\n3 4\n4 2\n",
    "array.txt": "1 4\n2 3\n3 2\n4 1\n",
    "array6.txt": "1\n2\n3\n4\n5\n6\n",
    "column.txt": "1\n2\n3\n4\n",
    "thirds.txt": "0 0\n0.3333 0.6666\n0.6666 0.3333\n",
    "gf4.txt": "2 0\n0 1\n\n1 2\n0 3\n",
    "five.txt": "0.1 0.2\n0 0\n0.5 0.25\n0.25 0.5\n0.75 0.75\n",
    "titled.txt": "x y\n0 0\n0.5 0.5\n",
    "numbered.txt": "1 0 0\n2 0.5 0.25\n3 0.25 0.5\n4 0.75 0.75\n",
    "commas.txt": "0,5\n0,25\n",
    "wide.txt": "0 0.5 0.25 0.75\n0 0.25 0.5 0.75\n",
    "miscounted.txt": "# 3 points\n0 0\n0.5 0.5\n",
    "latnet.txt": "# Input Command Line: -t net -s 2^3\n# Parameters for a digital net in base 2\n"
    "1\n2 # Interlacing factor\n2\n3\n3\n4 2 1\n1 2 4\n",
    "plan.toml": "[[nets]]\nm = 16\nd = 5\n",
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """Return a folder with every file and catalog that a line names."""
    folder = tmp_path_factory.mktemp("inputs")
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    random = np.random.default_rng(0)
    values = {
        "set.txt": ps.hammersley(3),
        "low.txt": ps.shifted_hammersley(3),
        "low4.txt": ps.shifted_hammersley(4),
        "high.txt": ps.hammersley(4),
        "net.txt": ps.sobol_net(4, 2),
        "net.dnet": ps.sobol_net(5, 3),
        "gf4.json": ps.DigitalNet([[[2, 0], [0, 1]], [[1, 2], [0, 3]]], 4, ring="field"),
        "floats.npy": random.random((8, 3)),
        "lattice.txt": ps.Lattice([1, 7, 10], 24),
        "diagonal.txt": ps.diagonal(24, 3),
    }
    for name, value in values.items():
        ps.write(folder / name, value)
    np.save(folder / "stack.npy", random.random((2, 4, 2)))
    np.savez(folder / "two.npz", first=random.random((4, 2)), second=random.random((4, 2)))
    write_document(folder / "proof.json", search.refute(3, 3, 3))
    shipped = Catalog(folder / "none")
    theirs = Catalog(folder / "theirs")
    for record in (shipped.count(2), shipped.count(3), shipped.array(2, 3)):
        theirs.add(record)
    streamed = shipped.net(9, 8)  # its refutation is too large to store
    (folder / "streamed/nets").mkdir(parents=True)
    write_document(folder / "streamed" / streamed.key.path, streamed)
    theirs.add(search.search_star(24, 3, steps=0, seed=1))
    theirs.add(search.search_set(4, 7, "nnld", steps=0, seed=1))
    search.keep_start(theirs, earlier_star())
    return folder


@cache
def earlier_star():
    return search.search_star(24, 3, steps=200, seed=2)


def digest_of_a_start(line):
    """Return what --from can name for the cell of a line."""
    if " star --n " in line:
        return earlier_star().digest
    words = line.split()
    flags = dict(pairwise(words))
    size = {"m": int(flags["--m"]), "d": int(flags["--d"])}
    return Catalog().get(cell_key(words[2], **size, variant=flags.get("--variant"))).digest


@cache
def shipped_cells():
    return Catalog().cells()


def damage_all_small_cells(folder):
    for key in shipped_cells():
        if key.d in (2, 3, 4, 5) and key.m in (4, 5, 7, 8, 9, 16, 20):
            (folder / key.path).parent.mkdir(parents=True, exist_ok=True)
            (folder / key.path).write_text("damaged")


@pytest.fixture(autouse=True)
def stand_ins(monkeypatch):
    """In place of four long jobs, write down what they are asked to do."""
    run_overnight = search.run_overnight

    def night(plan, *, log, watch=None, **options):
        if options.get("dry_run"):
            return run_overnight(plan, log=log, **options)
        Path("asked.txt").write_text(repr(options))
        return search.Summary()

    def estimate(m, d, rho, **options):
        Path("asked.txt").write_text(repr((m, d, rho, options["nonsingular"], options["seed"])))
        return Estimate(rho, 1000, 1, origin("a test"))

    def site(output, catalog, progress):
        Path("asked.txt").write_text(repr(catalog))
        return output / "index.html"

    monkeypatch.setattr("nnld.search.run_overnight", night)
    monkeypatch.setattr("nnld.search.estimate_search", estimate)
    monkeypatch.setattr("nnld.web.write_site", site)
    monkeypatch.setattr(paper, "reproduce", lambda progress: [])
    monkeypatch.setattr("nnld.cli.plots.draw_paper_figures", lambda folder: [])


# A flag that is only repeated back, or the time that a run took, is no change of the result.
NO_RESULT = re.compile(r"^(made by|read as|seconds) .*\n|, after [\d.]+ s$", re.MULTILINE)


@pytest.fixture
def run(nnld, inputs, tmp_path, monkeypatch):
    """Run a line in a fresh copy of the inputs; return its outcome and all that is its result."""
    numbers = count()

    def run(line):
        folder = tmp_path / str(next(numbers))
        folder.mkdir()
        monkeypatch.chdir(folder)
        for word in set(line.split()):
            if word == "damaged":
                damage_all_small_cells(folder / word)
            elif (inputs / word).exists():
                (shutil.copytree if (inputs / word).is_dir() else shutil.copy)(inputs / word, word)
        given = set(Path().rglob("*"))
        outcome = nnld(*line.split())
        written = {path: content_of(path) for path in set(Path().rglob("*")) - given}
        printed = NO_RESULT.sub("", outcome.out.replace(str(folder), ""))
        if printed.startswith("{") and "--json" in line:
            printed = json.loads(printed)
            for name in ("origin", "digest", "read_as", "seconds"):
                printed.pop(name, None)
        return outcome, (outcome.status, printed, written)

    return run


def content_of(path):
    """A record holds the date and the command, so of a catalog only the names of files count."""
    is_in_catalog = path.parts[0] in ("nnld-catalog", "other", "theirs")
    return None if path.is_dir() or is_in_catalog else path.read_bytes()


def trials_of(text):
    return {trial.split()[0]: trial for trial in text.split("; ") if trial}


def effect(mode, flag, outcome, result, usual):
    """Return what a flag did: `result` is that with it, and `usual` that without."""
    if flag == "--catalog" and "damaged/" in outcome.err:
        return "changes"
    if outcome.status == 2:
        # The functions in Python name an argument without the dashes.
        name = rf"(?<![\w-])(--){'?' if len(flag) > 3 else ''}{flag[2:]}(?![\w-])"
        error = outcome.err.splitlines()[-1]
        return "refused" if re.search(mode.in_words.get(flag, name), error) else error
    if result != usual:
        return "changes"
    return "noted" if re.search(rf"^note: .*{flag}\b", outcome.err, re.MULTILINE) else "no effect"


def param(mode):
    return pytest.param(mode, id=mode.line, marks=[pytest.mark.long] if mode.long else [])


@pytest.mark.parametrize("mode", [param(mode) for mode in MODES])
def test_each_flag_does_what_is_entered_for_it(run, mode):
    outcome, usual = run(mode.line)
    assert outcome.status == 0
    found, expected = {}, {}
    trials = trials_of(TRIALS[command_of(mode.line)]) | trials_of(mode.trials)
    for flag, trial in trials.items():
        is_the_mode = flag == trial and flag in mode.line.split()
        if flag == "--from":
            trial = trial.replace("DIGEST", digest_of_a_start(mode.line))
        if not is_the_mode:
            found[flag] = effect(mode, flag, *run(f"{mode.line} {trial}"), usual)
            expected[flag] = mode.expected(flag)
    assert found == expected


@pytest.mark.parametrize("command", READERS)
def test_each_flag_for_reading_changes_what_is_read(run, command):
    for trial, file in READING.items():
        line = f"{command} {READERS[command]} {file}"
        before, usual = run(line)
        after, result = run(f"{line} {trial}")
        if trial == "--no-transpose":
            assert "--transpose" in before.err
            assert "--transpose" not in after.err
        else:
            assert 0 in (before.status, after.status)
            assert result != usual


@pytest.mark.parametrize(
    ("flag", "file", "status"),
    [
        ("--key points", "set.txt", 0),
        ("--interlace", "net.dnet", 0),
        ("--field", "set.txt", 0),
        ("--header", "net.dnet", 0),
        ("--index", "floats.npy", 0),
        ("--separator comma", "net.dnet", 0),
        ("--stack last", "set.txt", 0),
        ("--stack last", "floats.npy", 0),
        ("--set 2", "net.dnet", 2),
    ],
)
def test_a_flag_for_what_a_file_does_not_have_is_named(run, flag, file, status):
    outcome, _ = run(f"convert {file} {flag}")
    assert outcome.status == status
    assert flag.split()[0] in outcome.err


def test_flags_that_only_say_what_is_true_anyway_are_accepted(run):
    for line, flags in [
        ("points sobol --m 2 --d 2", "--base 2"),
        ("points diagonal --n 3 --d 2", "--base 2"),
        ("points star --n 16 --d 2", "--base 2"),
        ("points hammersley --m 2 --to decimals", "--format decimals"),
        ("catalog show count --m 2", "--d 2 --base 2"),
        ("convert net.dnet", "--set 1"),
    ]:
        assert run(f"{line} {flags}")[1] == run(line)[1]


@pytest.mark.parametrize("command", [name for name in COMMANDS if "--workers" in COMMANDS[name]])
def test_workers_is_not_lost(run, command):
    """No result depends on it, so a value that is refused shows that it is read."""
    lines = [mode.line for mode in MODES if command_of(mode.line) == command]
    outcome, _ = run(f"{lines[-1 if command == 'overnight' else 0]} --workers 0")
    assert outcome.status == 2
    assert "workers must be at least 1" in outcome.err


def test_a_dry_run_reports_the_seed_that_is_given(run):
    outcome, _ = run("overnight plan.toml --time 1m --dry-run --seed 5 --json")
    assert outcome.json["seed"] == 5


def test_every_command_and_flag_is_entered():
    assert set(TRIALS) == set(COMMANDS) == {command_of(mode.line) for mode in MODES}
    for command, flags in COMMANDS.items():
        for_reading = FOR_READING if command in READERS else set()
        assert set(flags) == {*trials_of(TRIALS[command]), *for_reading}, command
    # Each of these prints or installs something, and exits.
    assert GROUPS[""] == ["--version", "--install-completion", "--show-completion"]
    assert [name for name, flags in GROUPS.items() if flags] == [""]


@pytest.mark.parametrize(
    ("command", "kinds"),
    [
        ("points", get_args(Construction)),
        ("catalog show", KINDS),
        ("catalog list --kind", KINDS),
        ("search round", [kind for kind in KINDS if kind not in EXHAUSTIVE]),
    ],
)
def test_every_kind_is_entered(command, kinds):
    lines = [mode.line for mode in MODES if mode.line.startswith(f"{command} ")]
    assert {line.removeprefix(command).split()[0] for line in lines} == set(kinds)


@pytest.mark.parametrize("kind", EXHAUSTIVE)
def test_an_exhaustive_search_has_no_rounds(run, kind):
    outcome, _ = run(f"search round {kind} --m 3 --d 2 --seed 1 --steps 1")
    assert outcome.status == 2
    assert "has no rounds" in outcome.err
