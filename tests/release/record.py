"""Write down what the installed release promises, in a new folder beside this file.

Run it once for each release, with the Python of an environment that has that release installed,
with the extra `embed`:

    python tests/release/record.py

A folder is never recorded again or edited, except to drop a result that has been shown to be wrong.
"""

import contextlib
import inspect
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))  # for simulate.py

import cases
import observe

import seqlattice as sl


def write(path, sections):
    """JSON with one entry on each line, so that it can be read and searched."""

    def section(entries):
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        return "{\n" + ",\n".join(lines) + "\n }"

    parts = (f" {json.dumps(name)}: {section(entries)}" for name, entries in sections.items())
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n")


def interface(names):
    found = {"errors": {}, "samples": cases.SAMPLES, "attributes": {}, "operators": {}, "signatures": {}}
    for name in sl.__all__:
        public = getattr(sl, name)
        if inspect.isclass(public) and issubclass(public, Exception):
            found["errors"][name] = [base.__name__ for base in public.__mro__[1:-2]]
            continue
        if name not in cases.RESULTS:  # their constructors are not public
            found["signatures"][name] = observe.parameters(public)
        if not inspect.isclass(public):
            continue
        sample = eval(cases.SAMPLES[name], names)
        for member in observe.members(sample):
            value = getattr(sample, member)
            if member in observe.OPERATORS:
                found["operators"].setdefault(name, []).append(member)
            elif inspect.isroutine(value):
                found["signatures"][f"{name}.{member}"] = observe.parameters(value)
            else:
                found["attributes"][f"{name}.{member}"] = observe.type_name(value)
    arguments = observe.arguments().items()
    found["arguments"] = {
        key: facts for key, facts in arguments if key.split()[1] in (facts["spellings"] or key.split())[-1:]
    }
    return found


def write_command_inputs(folder, names):
    for file, name in cases.FASTA_FILES.items():
        records = (f">s{number}\n{text}\n" for number, text in enumerate(names[name], 1))
        (folder / file).write_text("".join(records))
    for file, text in cases.OTHER_FILES.items():
        (folder / file).write_text(text)


def headings(command):
    status, first, *_ = observe.run(command)
    assert status == 0, command
    return list(json.loads(first)) if command.endswith("json") else first.split("\t")


def new_calls(names):
    """The result of each call, by topic, unless an earlier release holds that call already."""
    held = {
        each
        for release in observe.RELEASES
        for topic in observe.load(release, "calls.json").values()
        for each in topic
    }
    topics = {
        topic.__name__: {each: observe.call(each, names) for each in topic() if each not in held}
        for topic in cases.CALLS
    }
    return {name: calls for name, calls in topics.items() if calls}


def record(folder):
    inputs = cases.inputs()
    names = observe.define(inputs)
    files = folder / "files"
    files.mkdir(parents=True)
    write(folder / "interface.json", interface(names))
    write(
        folder / "inputs.json",
        {
            "inputs": inputs,
            "heuristic costs": {
                each: observe.call(f"sl.msa({each}).cost", names) for each in cases.HEURISTICS
            },
        },
    )
    write(folder / "calls.json", new_calls(names))
    write_command_inputs(files, names)
    with contextlib.chdir(files):
        for file, command in {"model.json": cases.TRAINING, **cases.SAVED_RESULTS}.items():
            assert observe.run(f"{command} -o {file}") == [0], command
        assert observe.run(cases.EMBEDDING) == [0]
        commands = {
            "output": {command: observe.run(command) for command in cases.COMMANDS},
            "headings": {command: headings(command) for command in cases.HEADING_COMMANDS},
            "saved": cases.SAVED_RESULTS,
        }
    write(folder / "commands.json", commands)


if __name__ == "__main__":
    record(observe.HERE.resolve() / sl.__version__)
