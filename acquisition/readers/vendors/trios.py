"""TA Instruments TRIOS text: each ``[step]`` has a title, a row of names and a row of units."""

import re
from dataclasses import replace

from acquisition.readers.content import Content
from acquisition.readers.preamble import sample_mass, stated
from acquisition.readers.table import Table, is_unit_row, split, table_at


def read(content: Content, delimiter: str) -> Table | None:
    head = content.head
    step = next(
        (index for index, text in enumerate(head) if text.lstrip('"').lower().startswith("[step]")), len(head)
    )
    units = next(
        (
            index
            for index in range(step + 2, min(step + 8, len(head)))
            if is_unit_row(split(head[index], delimiter))
        ),
        None,
    )
    if units is None:
        return None
    above = head[:step]
    flowing = re.search("Select Gas|Mass Flow", " ".join(above))
    return replace(
        table_at(content, delimiter, units - 1),
        format="ta_trios",
        initial_mass=sample_mass(above),
        purge_gas="unnamed gas" if flowing else None,
        instruments={"thermobalance": stated(above, "Instrument name") or "TA Instruments"},
    )
