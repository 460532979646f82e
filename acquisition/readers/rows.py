"""A long table's rows as arrays, a block at a time.

pyarrow parses every block. One that it refuses has only its odd lines rewritten, in Python, and is parsed
again, so a few dirty rows cost little. A line always stays one row, which lets a message name it.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import InputError, Notice
from acquisition.readers.cells import NO_VALUE, is_value, read_number, unit_beside
from acquisition.readers.content import MAX_LINE_BYTES
from acquisition.readers.headers import header_unit, is_unit, splits
from acquisition.readers.log_columns import Column
from acquisition.readers.model import Floats
from acquisition.readers.table import SPACES, Table, is_comment, split, trimmed

_WORKERS = 2
_STAMP_BYTES = 48


@dataclass(frozen=True)
class Wanted:
    """The columns to read."""

    decimal: str
    numbers: Sequence[Column]
    stamps: Sequence[int] = ()
    status: int | None = None
    drop_torn: bool = False  # the table's writer ends every whole row with a newline


@dataclass(frozen=True)
class Rows:
    """One row for each line. Those of lines without data hold NaN and empty text."""

    count: int
    numbers: Mapping[int, Floats]  # in the column's own unit
    stamps: Mapping[int, NDArray[np.bytes_]]
    statuses: Sequence[str] = ()
    status_codes: NDArray[np.int32] | None = None  # indices into ``statuses``

    def blank(self, values: Floats, faulty: Callable[[str], bool]) -> Floats:
        """``values`` with NaN in the rows whose status is faulty."""
        blanked = np.array([faulty(status) for status in self.statuses], bool)
        return np.where(blanked[self.status_codes], np.nan, values) if blanked.any() else values


@dataclass
class Faults:
    """What one pass over a table left out: for each kind, its first case and how many there were."""

    found: dict[tuple[str, str], tuple[str, int]] = field(default_factory=dict)
    skipped: int = 0

    def add(self, code: str, first: str, outcome: str, count: int = 1) -> None:
        first, before = self.found.get((code, outcome), (first, 0))
        self.found[code, outcome] = first, before + count

    def skip(self, first: str, count: int = 1) -> None:
        self.skipped += count
        self.add("rows_skipped", first, "Skipped", count)

    def check_skipped(self, kept: int) -> None:
        """A few bad rows are damage. Many mean that the table is not what its header says."""
        if self.skipped > 20 + kept / 4 or (self.skipped and not kept):
            raise InputError(
                f"{self.found['rows_skipped', 'Skipped'][0]}, and {self.skipped:,} rows are as unreadable.\n"
                "Check that every row has the header's columns, and that the separator is not the decimal mark."
            )

    def notices(self) -> list[Notice]:
        return [
            Notice(code, f"{first}. {outcome}{f', with {count - 1:,} more' if count > 1 else ''}.")
            for (code, outcome), (first, count) in self.found.items()
        ]


def read_rows(table: Table, wanted: Wanted, faults: Faults) -> Iterator[tuple[int, Rows]]:
    """Blocks of rows, each with the index of its first line."""
    line = table.start
    parse = _Parser(table, wanted)
    for chunk, rows in _parsed_ahead(parse, _data_chunks(table)):
        if not chunk.endswith(b"\n") and wanted.drop_torn and not _ends_whole(table, chunk):
            faults.add("torn_line", f"{table.content.place(line)}: the last line is incomplete", "Dropped")
            return
        rows = rows or parse(_tidy(chunk, line, table, wanted, faults), checked=True)
        if rows is None:
            raise InputError(f"{table.content.place(line)}: unreadable from here on.\nExport the file again.")
        yield line, rows
        line += rows.count


def _ends_whole(table: Table, line: bytes) -> bool:
    """An editor may leave out the last newline. A row that ends in a whole status has lost nothing."""
    return split(table.content.decode(line), table.delimiter)[-1:] in (["ok"], ["unstable"])


def _data_chunks(table: Table) -> Iterator[bytes]:
    """The lines of the data. A last line without its newline comes by itself."""
    skip = table.start
    for chunk in table.content.chunks():
        if skip:
            *above, chunk = chunk.split(b"\n", skip)
            skip -= len(above)
            if skip:
                continue
        end = table.end.search(chunk) if table.end else None
        if end:
            chunk = chunk[: chunk.rfind(b"\n", 0, end.start()) + 1]
        if chunk:
            yield chunk
        if end:
            return


def _parsed_ahead(parse: "_Parser", chunks: Iterator[bytes]) -> Iterator[tuple[bytes, Rows | None]]:
    """pyarrow releases the interpreter, so the next blocks are parsed while the caller works on this one."""
    with ThreadPoolExecutor(_WORKERS) as pool:
        waiting: deque[tuple[bytes, Future[Rows | None]]] = deque()
        for chunk in chunks:
            waiting.append((chunk, pool.submit(parse, chunk)))
            if len(waiting) > _WORKERS:
                chunk, future = waiting.popleft()
                yield chunk, future.result()
        for chunk, future in waiting:
            yield chunk, future.result()


class _Parser:
    """Parses clean lines, and gives None for a block that holds any other."""

    def __init__(self, table: Table, wanted: Wanted) -> None:
        import pyarrow as pa
        from pyarrow import csv

        self.table, self.wanted = table, wanted
        types = {str(column.index): pa.float64() for column in wanted.numbers}
        types |= {str(index): pa.binary() for index in wanted.stamps}
        if wanted.status is not None:
            types[str(wanted.status)] = pa.dictionary(pa.int32(), pa.binary())
        names = [str(index) for index in range(table.width)]
        self.options = {
            "read_options": csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            "parse_options": csv.ParseOptions(delimiter=table.delimiter, ignore_empty_lines=False),
            "convert_options": csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[""],
                decimal_point=wanted.decimal,
            ),
            # The default pool keeps tens of megabytes for each thread.
            "memory_pool": pa.system_memory_pool(),
        }

    def __call__(self, chunk: bytes, checked: bool = False) -> Rows | None:
        import pyarrow as pa
        from pyarrow import csv

        if not checked and (_has_long_line(chunk) or (b"#" in chunk and re.search(rb"(?m)^#", chunk))):
            return None
        if not checked and self.table.delimiter == SPACES:
            chunk = _single_spaced(chunk)
        try:
            parsed = csv.read_csv(pa.BufferReader(chunk), **self.options)
        except pa.ArrowInvalid:
            return None
        # A stray quotation mark joins lines into one row.
        if b'"' in chunk and parsed.num_rows != chunk.count(b"\n", 0, -1) + 1:
            return None
        arrays = {int(name): parsed[name].chunk(0) for name in parsed.column_names}
        numbers = {column.index: _floats(arrays[column.index]) for column in self.wanted.numbers}
        stamps = {index: _texts(arrays[index]) for index in self.wanted.stamps}
        if self.wanted.status is None:
            return Rows(parsed.num_rows, numbers, stamps)
        status = arrays[self.wanted.status]
        names = [
            self.table.content.decode(name).strip(' "').casefold() for name in status.dictionary.to_pylist()
        ]
        codes = np.frombuffer(status.indices.buffers()[1], np.int32, len(status))
        return Rows(parsed.num_rows, numbers, stamps, names, codes)


# pyarrow's own conversions to numpy import pandas, so these two read its buffers.
def _floats(array: Any) -> Floats:
    valid, data = array.buffers()
    values = np.frombuffer(data, np.float64, len(array))
    if not array.null_count:
        return values
    present = np.unpackbits(np.frombuffer(valid, np.uint8), count=len(array), bitorder="little")
    return np.where(present, values, np.nan)


def _texts(array: Any) -> NDArray[np.bytes_]:
    _, offsets, data = array.buffers()
    starts = np.frombuffer(offsets, np.int32, len(array) + 1)
    lengths = np.diff(starts)
    width = min(max(int(lengths.max()), 1), _STAMP_BYTES)
    if (lengths == width).all():
        return np.frombuffer(data, f"S{width}", len(array))
    padded = np.concatenate([np.frombuffer(data, np.uint8, starts[-1]), np.zeros(width, np.uint8)])
    texts = np.lib.stride_tricks.sliding_window_view(padded, width)[starts[:-1]]
    texts *= np.arange(width) < lengths[:, None]
    return texts.view(f"S{width}").ravel()


def _has_long_line(chunk: bytes) -> bool:
    step = MAX_LINE_BYTES // 2
    return any(chunk.find(b"\n", start, start + step) < 0 for start in range(0, len(chunk) - step, step))


def _single_spaced(chunk: bytes) -> bytes:
    """Aligned columns with one space between them, and none at either end of a line."""
    codes = np.frombuffer(b"\n" + chunk.replace(b"\t", b" ") + b"\n", np.uint8)
    codes = codes[np.append((codes[:-1] != 32) | (codes[1:] > 32), True)]
    return codes[1:-1][(codes[1:-1] != 32) | (codes[:-2] != 10)].tobytes()


def _tidy(chunk: bytes, line: int, table: Table, wanted: Wanted, faults: Faults) -> bytes:
    """The same lines, with each one that pyarrow would refuse rewritten or emptied."""
    chunk = _single_spaced(chunk) if table.delimiter == SPACES else chunk
    chunk = chunk if chunk.endswith(b"\n") else chunk + b"\n"
    clean = _clean_lines(table, wanted)
    parts, position = [], 0
    while position < len(chunk):
        if run := clean.match(chunk, position):
            parts.append(run[0])
        else:
            raw = chunk[position : chunk.index(b"\n", position)]
            table.content.check_length(raw, line)
            parts.append(_rewrite(table.content.decode(raw), line, table, wanted, faults).encode() + b"\n")
        position = run.end() if run else position + len(raw) + 1
        line += parts[-1].count(b"\n")
    return b"".join(parts)


def _clean_lines(table: Table, wanted: Wanted) -> re.Pattern[bytes]:
    gap, mark = re.escape(table.delimiter), re.escape(wanted.decimal)
    pad = "" if table.delimiter == SPACES else " *+"
    number = rf"{pad}[-+]?+\d{{1,99}}+(?:{mark}\d{{0,99}}+)?+(?:[eE][-+]?+\d{{1,3}}+)?+{pad}"
    fields = [rf'(?:"[^"\r\n]{{0,999}}+"|[^{gap}"\r\n]{{0,999}}+)'] * table.width
    for column in wanted.numbers:
        fields[column.index] = f'(?:{number}|"{number}")?+'
    return re.compile(rf"(?:(?!#){gap.join(fields)}\r?\n)++".encode())


def _rewrite(text: str, line: int, table: Table, wanted: Wanted, faults: Faults) -> str:
    cells, where = split(text, table.delimiter), table.content.place(line)
    filled = [cell for cell in cells if cell]
    if not filled or is_comment(cells) or any(trimmed(cells) == trimmed(row) for row in table.header_rows):
        return ""
    values = sum(map(is_value, filled))
    if not values and _is_header(filled, table):
        raise InputError(f"{where}: the columns change here.\nSplit the file at this line.")
    if not is_value(filled[0]) and 2 * values < len(filled) and (not values or len(cells) != table.width):
        if (
            table.format == "plain_table" or wanted.drop_torn
        ):  # an instrument's export has titles between steps
            faults.skip(f'{where}: "{text.strip()[:40]}" is not a row of readings')
        return ""
    if len(cells) not in (table.width, len(table.headers)) or any(cells[table.width :]):
        faults.skip(table.field_count(line, len(cells)))
        return ""
    row = [""] * table.width
    for index in (*wanted.stamps, *([] if wanted.status is None else [wanted.status])):
        row[index] = cells[index].replace('"', "")
    for column in wanted.numbers:
        row[column.index] = _number_text(cells[column.index], column, wanted.decimal, where, faults)
    return table.delimiter.join(f'"{cell}"' for cell in row)


def _is_header(cells: Sequence[str], table: Table) -> bool:
    with_units = sum(is_unit(cell) or any(is_unit(unit) for _, unit in splits(cell)) for cell in cells)
    return with_units > 1 or any(sorted(cells) == sorted(filter(None, row)) for row in table.header_rows)


def _number_text(cell: str, column: Column, decimal: str, where: str, faults: Faults) -> str:
    number = read_number(cell, decimal, where)
    if number is not None and (beside := unit_beside(cell)):
        unit = header_unit(beside, column.kind)
        if unit != column.unit:
            number = column.unit.from_si(unit.to_si(number)) if unit else None
    if number is None and cell not in NO_VALUE:
        faults.add("unreadable_values", f'{where}: "{cell[:40]}" is not a {column.kind}', "Left out")
    return "" if number is None else repr(number).replace(".", decimal)
