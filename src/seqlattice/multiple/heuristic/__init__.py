"""Multiple alignments of families of any size: stars, progressive alignment and refinement."""
