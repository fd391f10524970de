"""What opens each command's help. The tests run the examples on the files in `examples`."""

#: The usage line names only the operands. The options are many, and are listed below it by group.
PAIR_OPERANDS = "FILE [FILE] "
OPERANDS = {
    "search": "QUERIES TARGETS ",
    "msa": "FILE ... ",
    "map": "REFERENCE READS ... ",
    "find": "PATTERNS TEXTS ... ",
    "embed": "FILE ... -o FILE.npz ",
    "score": "FILE ",
    "matrices": "[MATRIX] ",
    "info": "",
}

EXAMPLES = {
    "winner": """
  # two distant proteins, with the probability that each column is right
  seqlattice winner hemoglobin.fa myoglobin.fa --rule posterior --confidence
  # one alignment that is good under both matrices
  seqlattice winner hemoglobin.fa myoglobin.fa -s BLOSUM45 -s PAM250""",
    "align": """
  # the best local alignment of two proteins
  seqlattice align hemoglobin.fa myoglobin.fa --mode local -s BLOSUM62:11,1
  # two genes by their codons, with the changes in the protein
  seqlattice align alleles.fa --translate""",
    "search": """
  # the homologs of a protein
  seqlattice search myoglobin.fa globins.fa --evalue 0.001
  # each query's three best hits, as BLAST's table
  seqlattice search globins.fa globins.fa --top 3 -f blast6""",
    "msa": """
  # a family, as a page in colour
  seqlattice msa globins.fa -o globins.html
  # its reliable columns, and a tree from them
  seqlattice msa globins.fa --trim --tree globins.nwk -o trimmed.fa""",
    "map": """
  # is my clone right?
  seqlattice map plasmid.fa reads.fq -o clone.html
  # its variants, with their counts and depths
  seqlattice map plasmid.fa reads.fq -o variants.vcf""",
    "find": """
  # where a degenerate primer binds, with up to two edits
  seqlattice find -a ATGGCYTGGACNTGRGCTAG plasmid.fa -k 2 --iupac
  # the sites of a file of primers, for a genome browser
  seqlattice find primers.fa plasmid.fa -k 3 -o sites.bed""",
    "embed": """
  # once for a database, with the smaller model
  seqlattice embed globins.fa --embed-model esm2-8m -o globins.npz
  # the second of four jobs of an array
  seqlattice embed globins.fa --embed-model esm2-8m --shard 2/4 -o part2.npz""",
    "distance": """
  # the edit distance of two words
  seqlattice distance -a kitten -b sitting
  # the distance per column of all pairs
  seqlattice distance globins.fa --all-pairs --normalized -f tsv""",
    "score": """
  # how far an alignment is at most from the least cost
  seqlattice score globins.aln --objective sp
  # how much of a reference it reproduces
  seqlattice score globins.aln --reference globins.aln""",
    "sweep": """
  # which of three matrices fits a pair best
  seqlattice sweep hemoglobin.fa myoglobin.fa -s BLOSUM45 -s BLOSUM80 -s PAM250
  # four alignments, searched near the first
  seqlattice sweep hemoglobin.fa myoglobin.fa -s hong-tewfik --space adaptive --alignments""",
    "train-space": """
  # from all pairs of a family
  seqlattice train-space globins.fa --all-pairs -s BLOSUM45 -s PAM250 -o model.json
  # from one sequence with each of its relatives
  seqlattice train-space myoglobin.fa globins.fa -s hong-tewfik -o model.json""",
    "matrices": """
  # the names and their default gap costs
  seqlattice matrices
  # a matrix to edit and give to -s
  seqlattice matrices BLOSUM62 -o my.mat""",
    "info": """
  # for a bug report
  seqlattice info
  # for a script
  seqlattice info -f json""",
}
