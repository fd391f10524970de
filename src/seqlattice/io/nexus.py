"""NEXUS (Maddison, Swofford and Maddison, "NEXUS: an extensible file format for systematic information").

Biopython's parser is not used. It refuses ordinary files (a bare name such as HIV-1, `{AG}`, U in a protein),
and its time grows with the square of the number of match characters and of interleaved rows.
"""

import re
from collections.abc import Iterator

from seqlattice.base.text import excerpt
from seqlattice.io import rows
from seqlattice.io.entry import Entry, described
from seqlattice.io.residues import without_numbers

HEADER = re.compile(r"(?i:\s*#\s?NEXUS\b)")

#: A quote opens only at the start of a word, so that the one in `5'UTR` is a letter of the name.
_QUOTED = r"(?<![^\s=\];])'(?:[^']|'')*+'"
_PUNCTUATION = re.compile(rf"""{_QUOTED}|(?<![^\s=])"[^"\n]*"|[\[;]""")
_WORD = re.compile(rf"""{_QUOTED}|"[^"]*"|(?:[({{][A-Za-z, -]{{1,40}}[)}}]|\S)+""")
_STATES = re.compile(r"[({]([A-Za-z, -]+)[)}]")
_SEQUENCE_TYPES = re.compile(r"dna|rna|nucleotide|protein|mixed(?!.*(standard|restriction|continuous)).*")


def _commands(text: str) -> Iterator[tuple[str, str]]:
    """The name, in lower case, and the rest of each command, without comments."""
    pieces: list[str] = []
    place = 0
    while found := _PUNCTUATION.search(text, place):
        pieces.append(text[place : found.start()])
        place = rows.end_of_comment(text, found.start()) if found[0] == "[" else found.end()
        if found[0] != ";":
            pieces.append(" " if found[0] == "[" else found[0])
            continue
        name, rest, *_ = *"".join(pieces).split(None, 1), "", ""
        yield name.lower(), rest
        pieces.clear()
    if "".join([*pieces, text[place:]]).lower().split()[:1] == ["matrix"]:
        raise ValueError("the ; after its matrix is missing, so the file may be cut short")


def _unquoted(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return word[1:-1].replace("''", "'")
    return word


def _letters(words: list[str], protein: bool) -> str:
    """The words as one text, in which a choice of states such as `{AG}` is one ambiguity code."""

    def code(states: re.Match[str]) -> str:
        from Bio.Data.IUPACData import ambiguous_dna_values, extended_protein_values

        chosen = set(states[1].upper()) - set(", ")
        if "-" in chosen:  # a residue or a gap
            return "?"
        if not protein:
            chosen = {"T" if state == "U" else state for state in chosen}
        codes = extended_protein_values if protein else ambiguous_dna_values
        found = (code for code, meant in codes.items() if set(meant) == chosen and code != "X")
        return str(next(found, "X" if protein else "N"))

    return _STATES.sub(code, "".join(words))


def _interleaved(lines: list[list[str]], count: int, protein: bool) -> list[Entry]:
    pieces: list[Entry] = []
    remaining = iter(lines)
    for name, *words in remaining:
        letters = _letters(without_numbers(words or next(remaining, [])), protein)
        pieces.append(described(_unquoted(name), "", letters))
    first = {each.name.replace("_", " "): each.name for each in pieces[:count]}  # an underscore is a blank
    if len(first) == count:
        pieces = [each._replace(name=first.get(each.name.replace("_", " "), each.name)) for each in pieces]
    return rows.joined_blocks(pieces, count)


def _sequential(lines: list[list[str]], width: int, protein: bool) -> list[Entry]:
    """Rows that each take the words after their name until they have `width` columns."""
    entries = []
    words = (word for line in lines for word in line)
    for name in words:
        pieces, length = [], 0
        while length < width and (word := next(words, None)):
            pieces.append(_letters(without_numbers([word]), protein))
            length += len(pieces[-1])
        entries.append(described(_unquoted(name), "", "".join(pieces)))
    return entries


def _lines(matrix: str) -> list[list[str]]:
    """The words of each line, without rulers and without a count at the end of a line."""
    lines = [
        _WORD.findall(line) if re.search("""['"({]""", line) else line.split() for line in matrix.split("\n")
    ]
    return [
        words[:-1] if len(words) > 1 and not without_numbers(words[-1:]) else words
        for words in lines
        if len(words) == 1 or without_numbers(words)
    ]


def _is_set(given: dict[str, str], key: str) -> bool:
    return given.get(key, "no").lower() != "no"


def _labelled_rows(lines: list[list[str]], count: int, width: int, given: dict[str, str]) -> list[Entry]:
    """`count` rows of `width` columns. Files do not always say truly whether they are interleaved."""
    protein = given.get("datatype", "").lower() == "protein"
    names = [words[0] for words in lines]
    names_repeat = len(lines) > count and names[count:] == names[:-count] and min(map(len, lines)) > 1
    if names_repeat or (_is_set(given, "interleave") and len(set(names)) < len(names)):
        entries = _interleaved(lines, count, protein)
    else:
        entries = _sequential(lines, width, protein)
    rows.check_width(entries, width)
    if len(entries) != count:
        raise ValueError(f"its matrix has {len(entries)} rows instead of {count}")
    return entries


def _matrix(text: str, given: dict[str, str], taxa: list[str]) -> list[Entry]:
    """The rows of a matrix, under the settings `given` by its block. `taxa` are the names of taxlabels."""
    count, width = rows.declared_count(given, "ntax") or len(taxa), rows.declared_count(given, "nchar")
    if not count or width is None:
        raise ValueError("the dimensions ntax and nchar are missing before its matrix")
    transposed = _is_set(given, "transpose")
    labelled = "nolabels" not in given and given.get("labels", "").lower() != "no"
    if (transposed or not labelled) and len(taxa) != count:
        raise ValueError(f"its matrix has no names, and taxlabels has {len(taxa)} instead of {count}")
    shape = (width, count) if transposed else (count, width)
    lines = _lines(text)
    if not labelled:
        if not _is_set(given, "interleave") and len(lines) > shape[0] and not len(lines) % shape[0]:
            step = len(lines) // shape[0]  # each row is wrapped over this many lines
            lines = [[w for line in lines[at : at + step] for w in line] for at in range(0, len(lines), step)]
        lines = [[f"row{index % max(shape[0], 1) + 1}", *words] for index, words in enumerate(lines)]
    entries = _labelled_rows(lines, *shape, given)
    texts = [entry.text for entry in entries]
    if transposed:
        texts = ["".join(column) for column in zip(*texts, strict=True)]
    if transposed or not labelled:
        entries = [described(name, "", row) for name, row in zip(taxa, texts, strict=True)]
    return entries


def _unaligned(text: str, given: dict[str, str]) -> list[Entry]:
    """The sequences of an UNALIGNED block, which commas separate."""
    protein = given.get("datatype", "").lower() == "protein"
    entries = []
    words: list[str] = []
    for word in [*_WORD.findall(text), ","]:
        words += filter(None, [word.removesuffix(",")])
        if word.endswith(",") and words:
            entries.append(described(_unquoted(words[0]), "", _letters(words[1:], protein)))
            words = []
    count = rows.declared_count(given, "ntax")
    if count not in (None, len(entries)):
        raise ValueError(f"its matrix has {len(entries)} sequences instead of {count}")
    return entries


def _nexus(lines: list[str]) -> list[Entry]:
    """The rows of every matrix of DNA, RNA or protein. Trees, sets and other blocks are passed over."""
    entries: list[Entry] = []
    block, other_type = "", ""
    taxa: list[str] = []
    given: dict[str, str] = {}
    of_taxa: dict[str, str] = {}
    for name, rest in _commands(HEADER.sub("", "\n".join(lines), 1)):
        if not block and (
            begins := re.search(r"(?i)\bbegin\s+(\w+)\s*$", rest)
        ):  # after text that is no comment
            name, rest = "begin", begins[1]
        if name in ("begin", "end", "endblock"):
            block, given = rest.strip().lower(), dict(of_taxa)
        elif name == "taxlabels":
            taxa = list(map(_unquoted, _WORD.findall(rest)))
        elif name == "dimensions" and block == "taxa":
            of_taxa = rows.settings(rest)
        elif name in ("dimensions", "format"):
            given |= rows.settings(rest)
        elif name == "matrix" and block in ("data", "characters", "unaligned"):
            if not _SEQUENCE_TYPES.fullmatch(given.get("datatype", "dna").lower()):
                other_type = given["datatype"]
                continue
            found = _unaligned(rest, given) if block == "unaligned" else _matrix(rest, given, taxa)
            usual = {
                "matchchar": "." * bool(found and "." not in found[0].text)
            }  # as PAUP and DendroPy assume
            symbols = ({**usual, **given}.get(key, "") for key in ("matchchar", "gap", "missing"))
            entries += rows.with_usual_symbols(found, *symbols)
    if other_type and not entries:
        raise ValueError(f"its datatype is {excerpt(other_type)}, not DNA, RNA or protein")
    if not entries:
        raise ValueError("it has no data or characters block with a matrix")
    return entries


nexus = rows.each_alignment("NEXUS", HEADER, _nexus)
