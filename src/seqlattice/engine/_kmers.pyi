import numpy as np
from numpy.typing import NDArray

class KmerIndex:
    codes: bytes
    letters: int
    def __init__(self, codes: bytes, k: int, letters: int) -> None: ...

def kmer_sketch(codes: bytes, k: int, letters: int, share: float) -> NDArray[np.uint32]: ...
def shared_kmers(
    queries: list[NDArray[np.uint32]], targets: list[NDArray[np.uint32]]
) -> NDArray[np.int64]: ...
def containers(
    sequences: list[bytes], fixed: int, k: int, letters: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
