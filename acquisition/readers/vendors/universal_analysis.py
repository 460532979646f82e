"""TA Instruments Universal Analysis: names on the ``Sig`` lines, and data after ``StartOfData``."""

from acquisition.readers.content import Content
from acquisition.readers.preamble import sample_mass, stated
from acquisition.readers.table import Table


def read(content: Content, delimiter: str) -> Table | None:
    line = next(
        (index for index, text in enumerate(content.head) if text.lstrip('"').startswith("StartOfData")), 0
    )
    above = content.head[:line]
    headers: list[str] = []
    while header := stated(above, f"Sig{len(headers) + 1}"):
        headers.append(header)
    if not headers:
        return None
    flowing = any("Purge Flow" in header for header in headers)
    return Table(
        content,
        delimiter,
        tuple(headers),
        line + 1,
        format="ta_universal_analysis",
        markers=True,
        initial_mass=sample_mass(above),
        purge_gas=stated(above, r"Xcomment\W+Sample Gas") or ("unnamed gas" if flowing else None),
        instruments={"thermobalance": stated(above, "Instrument") or "TA Instruments"},
    )
