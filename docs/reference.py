"""Writes the entries of api.md from the docstrings. A test checks that they are up to date."""

import inspect
import re
import textwrap
from functools import cached_property
from pathlib import Path

import seqlattice as sl

PAGE = Path(__file__).with_name("api.md")
MARKER = "<!-- docs/reference.py writes everything below from the docstrings. -->\n"
SECTIONS = {
    "One pair": "align score Aligner rescore Alignment Variant local_hits posterior Lattice significance "
    "Significance",
    "One pair under several schemes": "winner Winner pareto sweep Sweep SpaceModel",
    "Many pairs": "search score_matrix align_many winner_many",
    "Reads and sites": "map_reads find",
    "Embedded proteins": "embed Embedded save_embedded",
    "Families": "msa merge MultipleAlignment msa_cost compare Comparison induced_lengths_exist",
    "Distances": "distance distance_matrix Costs Tokens",
    "Scoring": "Scheme Matrix Linear Affine Constant Restricted Limited EndGaps",
    "Scores by position": "Profile PairScores Gaps ByPosition",
    "Files, pictures and the machine": "read table plot backend",
    "Errors and notes": "Note SeqlatticeError InputError NoAlignmentError LimitError",
}


def call(name, function):
    """The signature with its defaults, and without the annotations."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return name + re.sub(r"<[^>]*>", "...", str(inspect.Signature(bare))).replace("'", '"')


def parts_of(documented):
    """A docstring's description, and the text under each of its headings."""
    description, *rest = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)
    return description.strip().replace("``", "`"), dict(zip(rest[::2], rest[1::2], strict=True))


def bullet(title, text):
    """A list within the text stays one. A line never starts with a sign that would start another."""
    first, *items = (" ".join(part.split()) for part in re.split(r"\n +- ", text.replace("``", "`")))
    lines = [("- ", f"{title}: {first}".removesuffix(": ")), *(("    - ", item) for item in items)]
    wrapped = (
        textwrap.fill(
            re.sub(" (?=[-+*] )", "\0", line),
            120,
            initial_indent=mark,
            subsequent_indent=" " * len(mark),
            break_on_hyphens=False,
        )
        for mark, line in lines
    )
    return "\n".join(wrapped).replace("\0", " ")


def fields(text):
    """The name, the type and the description of each entry of a section such as Parameters."""
    for heading, description in re.findall(r"^(\S.*)((?:\n +.*|\n(?=\n ))*)", text, re.MULTILINE):
        name, _, kind = heading.partition(" : ")
        yield name, kind, description


def members(public):
    """Of a winner, only those that its alignment does not have in the same form."""
    ours = [base for base in public.__mro__ if base.__module__.startswith("seqlattice")]
    for name in dict.fromkeys(name for base in ours for name in vars(base) if not name.startswith("_")):
        member = getattr(public, name)
        if not (isinstance(member, property | cached_property) or inspect.isroutine(member)):
            continue
        text = parts_of(member)[0]
        if text and not (public is sl.Winner and text == parts_of(getattr(sl.Alignment, name, None))[0]):
            yield bullet(f"`.{call(name, member) if callable(member) else name}`", text)


def entry(name):
    public = getattr(sl, name)
    description, parts = parts_of(public)
    paragraphs = [f"### {name}"]
    if "Parameters" in parts or inspect.isfunction(public):
        signature = call(name, public)
        paragraphs.append(f"```text\n{textwrap.fill(signature, 110, subsequent_indent='    ')}\n```")
    lines = [
        bullet(f"`{prefix}{field}`" + (f" ({kind})" if kind else ""), text)
        for heading, prefix in (("Parameters", ""), ("Attributes", "."))
        for field, kind, text in fields(parts.get(heading, ""))
    ]
    lines += [bullet(f"Returns {kind}", text) for kind, _, text in fields(parts.get("Returns", ""))]
    if inspect.isclass(public) and not issubclass(public, Exception):
        lines += members(public)
    return "\n\n".join(filter(None, [*paragraphs, description, "\n".join(lines)]))


def page():
    introduction = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
    sections = (
        f"\n## {title}\n\n" + "\n\n".join(map(entry, names.split())) + "\n"
        for title, names in SECTIONS.items()
    )
    return introduction + MARKER + "".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
