"""The way in: any inputs to point tables and logs."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from acquisition.readers.content import text_content
from acquisition.readers.headers import find_choices
from acquisition.readers.model import Log, PointTable, ReadOptions
from acquisition.readers.point_columns import point_role
from acquisition.readers.points import read_points
from acquisition.readers.sheets import frame_content, is_workbook, workbook_contents
from acquisition.readers.table import find_delimiter, find_table


def read_sources(inputs: Sequence[Any], options: ReadOptions) -> list[PointTable | Log]:
    """Read paths and DataFrames."""
    sources: list[PointTable | Log] = []
    for item in inputs:
        if not isinstance(item, str | os.PathLike):
            content = frame_content(item, "DataFrame")
        elif is_workbook(path := Path(item)):
            content = next(iter(workbook_contents(path, options.sheet).values()))
        else:
            content = text_content(path, options.encoding)
        table = find_table(
            content, find_delimiter(content), lambda row: len({*map(point_role, row)} - {None})
        )
        sources.append(read_points(table, find_choices(options.columns, table.headers), options))
    return sources
