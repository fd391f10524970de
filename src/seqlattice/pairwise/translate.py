"""Aligns a protein with DNA, or two genes, under the option `translate`."""

from collections.abc import Sequence

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.dp.codons import CodonAligner, for_translations
from seqlattice.engine import Problem
from seqlattice.pairwise.coding import CodingAlignment, of_genes, of_protein_and_dna
from seqlattice.pairwise.frames import note_faults, note_other_code, read_genes
from seqlattice.pairwise.orientation import between_pairs, read_index
from seqlattice.pairwise.solve import UNSAID_STRAND, Settings, solve
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.genetic_code import Reading, Translation, check_bases
from seqlattice.scoring.nucleotides import has_complement
from seqlattice.scoring.scheme import Scheme, uses_embeddings
from seqlattice.scoring.sequences import Header, Record, description_of, record, source_of
from seqlattice.scoring.tokens import not_for_tokens

#: Nucleotide codes with a smaller share of plain bases are taken for a peptide.
_LEAST_PLAIN = 0.6


def _plain_share(text: str) -> float:
    if not isinstance(text, str):
        raise not_for_tokens("translation")
    others = len(text.encode("ascii", "replace").translate(None, b"ACGTUNacgtun"))
    return 1 - others / len(text) if text else 1


def is_protein(text: str) -> bool:
    """A few stray letters among bases do not make one."""
    share = _plain_share(text)
    return share < _LEAST_PLAIN or (share < 0.9 and not has_complement(text))


def protein_side(pair: Sequence[Record], given_type: str | None) -> int | None:
    """Which of the two is the protein, or None for two genes. `type` says whether there is one."""
    (a_name, a), (b_name, b) = pair
    found = is_protein(a), is_protein(b)
    if given_type == "nucleotide" or not (any(found) or given_type):
        return None
    if all(found) and not (given_type and any(map(has_complement, (a, b)))):
        raise InputError(
            f"{excerpt(a_name)} and {excerpt(b_name)} are both proteins, so there is nothing to translate"
        )
    return int((_plain_share(b), len(b)) < (_plain_share(a), len(a)))


def strands_of(settings: Settings) -> str:
    """Those of DNA that meets a protein."""
    return "+-" if settings.strand is UNSAID_STRAND or settings.strand == "both" else str(settings.strand)


def scheme_of(settings: Settings) -> Scheme:
    return for_translations(settings.scheme or default_scheme("protein"))


def codon_aligner(protein: Record, side: int, settings: Settings) -> CodonAligner:
    """The protein's letters are checked under the scheme as it was given."""
    name, text = protein
    if settings.ties or source_of(name) or uses_embeddings(scheme_of(settings)):
        what = "choosing among ties does" if settings.ties else "profiles and embeddings do"
        raise InputError(f"{what} not serve a protein against DNA; align the `translated()` sequences")
    assert settings.translate
    codes = Problem(text, "", settings.scheme or scheme_of(settings), names=(name, ""), notes=False).a
    return CodonAligner(codes, scheme_of(settings), settings.mode, settings.translate.code, side)


def align_translated(settings: Settings, pair: Sequence[Record]) -> CodingAlignment:
    assert settings.translate
    side = protein_side(pair, settings.given_type)
    if side is None:
        return _align_genes(pair, settings, settings.translate)
    aligner, (name, dna) = codon_aligner(pair[side], side, settings), check_bases(pair[1 - side])
    found = max((aligner.align(dna, strand) for strand in strands_of(settings)), key=lambda each: each.score)
    if settings.notes:
        first, end = between_pairs(found.path).corners()[1 - side, [0, -1]]
        note_other_code([name], [found.reading.part(first, end)], settings.translate.code)
    return of_protein_and_dna(pair, side, found, scheme_of(settings), settings)


def _align_genes(pair: Sequence[Record], settings: Settings, translation: Translation) -> CodingAlignment:
    (names, texts), code = zip(*map(check_bases, pair), strict=True), translation.code
    read = read_index(settings.mode) if settings.read is None else settings.read

    def read_on(*strands: str) -> list[Reading]:
        return read_genes(texts, strands, code, lambda proteins, intact: [[1], [0]], 1)

    if settings.strand == "-":
        readings = read_on(*"-+"[:: 1 - 2 * read])
    elif settings.strand == "+" and not settings.notes:
        readings = read_on("+", "+")
    else:
        readings = read_on("+-", "+-")
    if settings.notes:
        note_faults(names, readings, code, settings.strand != "+")
    if settings.strand == "+" and any(each.strand == "-" for each in readings):
        readings = read_on("+", "+")
    a, b = protein_records(names, readings, settings.scheme, translation, 1)
    plain = settings._replace(scheme=settings.scheme and scheme_of(settings), strand="+", notes=False)
    problem, score, path, _ = solve(plain._replace(given_type="protein").problem_of_records((a, b)), plain)
    return of_genes(names, readings, problem, score, path, read, code)


def protein_records(
    names: Sequence[str],
    readings: Sequence[Reading],
    scheme: object,
    translation: Translation,
    threads: int | None,
) -> list[Record]:
    """The translations under their genes' names, and embedded if the scheme asks for that."""
    named: list[Record] = [
        (Header(name, description_of(name)), each.protein) for name, each in zip(names, readings, strict=True)
    ]
    if not (isinstance(scheme, Scheme) and uses_embeddings(scheme)):
        return named
    from seqlattice.embedding.stream import embed_records
    from seqlattice.embedding.weights import DEFAULT_MODEL

    found = embed_records(named, translation.model or DEFAULT_MODEL, threads, None)
    return [record(each, "") for each in found]
