from seqlattice.engine import Plan
from seqlattice.mapping._chains import Index

class Placer:
    def __init__(self, index: Index, between: Plan, outwards: Plan) -> None: ...
    def place_all(
        self, reads: list[tuple[bytes, bytes | None]]
    ) -> list[tuple[int, int, int, int, list[tuple[int, int]]] | None]: ...
