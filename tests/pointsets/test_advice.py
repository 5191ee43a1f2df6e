"""Advice works: whoever follows it reaches a result, or a refusal that has no advice."""

import random
import re
import runpy
from pathlib import Path

import pytest

from nnld.pointsets import InputError, read

HERE = Path(__file__).parent
SEEDS = runpy.run_path(str(HERE / "test_fuzzing.py"))["SEEDS"]
READINGS = runpy.run_path(str(HERE / "test_readings.py"))
SAMPLES = SEEDS | {
    "designs": [*READINGS["DESIGNS"].values()],
    "numbered": [READINGS["table"](READINGS["ROWS"], row) for row in READINGS["NUMBERED"]],
}
FLAG = re.compile(r"--([a-z-]+)(?: ([a-z][a-z-]*|[0-9]+))?")
WORDS = {"format", "separator", "stack", "key"}
# What a user who knows the file would put for a value that the advice leaves open.
OPEN = {"base": 2**16, "m": 1, "n": 2, "part": 1, "box": "-1e30:1e30", "key": "X"}


def advice_in(message):
    """Return the options of each way out that a message names."""
    ways = []
    for clause in re.sub(r" \(read as .*", "", message).split("; ")[1:] or [message]:
        if not re.search(r"\b(give|with|reads those)\b", clause):
            continue
        found = [option_of(*flag) for flag in FLAG.findall(clause)]
        ways += [dict(found)] if " and --" in clause else [dict([option]) for option in found]
    return ways


def option_of(flag, value):
    name = {"set": "part"}.get(flag, flag.removeprefix("no-").replace("-", "_"))
    if value.isdigit():
        return name, int(value)
    if name in WORDS and value:
        return name, value
    return name, OPEN.get(name, not flag.startswith("no-"))


def follow(options, steps=4):
    """Follow all advice; return whether some of it leads to a result, or None if there is none."""
    try:
        read("file.txt", **options)
    except InputError as error:
        message = str(error)
    else:
        return True
    ways = advice_in(message)
    for way in ways:
        assert not way.items() <= options.items(), f"{options} is advised again: {message}"
    assert steps or not ways, f"the advice goes on and on: {options}: {message}"
    outcomes = [follow(options | way, steps - 1) for way in ways]
    return any(outcomes) if ways else None


def damaged(content, rng):
    lines = content.split(b"\n")
    k, at = rng.randrange(len(lines)), rng.randrange(len(content))
    yield content[:at]
    yield b"\n".join(lines[:k] + lines[k + 1 :])
    yield b"\n".join([*lines[:k], lines[k] + b" 7", *lines[k + 1 :]])
    yield content[:at] + rng.choice([b"x", b"9", b"-", b",", b"\n#\n"]) + content[at:]


@pytest.mark.parametrize("stride", [3, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("kind", SAMPLES)
def test_advice_on_samples_and_their_damaged_variants_comes_to_an_end(kind, stride):
    rng, helped = random.Random(1), 0
    for sample in SAMPLES[kind][::stride]:
        content = sample if isinstance(sample, bytes) else sample.encode()
        for variant in [content, *damaged(content, rng)]:
            Path("file.txt").write_bytes(variant)
            try:
                read("file.txt")
            except InputError:
                helped += follow({}) is True
    assert helped


@pytest.mark.parametrize("path", sorted((HERE / "inputs").iterdir()), ids=lambda path: path.name)
def test_advice_on_a_whole_file_leads_to_a_result(path):
    Path("file.txt").write_bytes(path.read_bytes())
    assert follow({})


def test_advice_that_would_fail_is_not_given(load):
    with pytest.raises(InputError, match="--index"):
        load("3,0.5\n7,0.25\n")
    with pytest.raises(InputError, match=r"outside \[0, 1\] \(read as a table\)$"):
        load("3,0.5\n7,0.25\n8,0.x\n9,0.5\n", header=False)


def test_advice_may_take_two_steps(load):
    text = "3 0.5 0.5 70\n7 0.25 0.5 80\n9 0.75 0.5 x9.5\n12 0.1 0.5 90\n"
    with pytest.raises(InputError, match="--index"):
        load(text)
    with pytest.raises(InputError, match="--d 2"):
        load(text, index=True)
    assert load(text, index=True, d=2).content.shape == (4, 2)
