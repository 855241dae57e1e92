"""The one table reader. A model's reader names its fields and takes typed columns:

    _FIELDS = {"lot": ("name", "lot_id"), "utility": (), "upper": ("max_capacity",)}

    def read_lots(source: TableSource, **options: Unpack[TableOptions]) -> Lots:
        table = read_table(source, _FIELDS, **options)
        with table.locating("lot"):  # an InputError about a lot gains its file and line
            return Lots(
                table.numbers("utility"),  # required, in every row
                table.numbers("upper", default=np.inf),  # may be absent or blank
                names=table.ids("lot") if "lot" in table else None,
            )

Commands get `options` from `TableFlags`. docs/file-formats.md lists the forms that are read.
"""

from wardrop.io._tables._header import Columns, Fields, share_columns
from wardrop.io._tables._source import TableSource
from wardrop.io._tables._table import Table, TableOptions, read_table
from wardrop.io._tables._units import DENSITY, FLOW, LENGTH, SPEED, TIME

__all__ = [
    "DENSITY",
    "FLOW",
    "LENGTH",
    "SPEED",
    "TIME",
    "Columns",
    "Fields",
    "Table",
    "TableOptions",
    "TableSource",
    "read_table",
    "share_columns",
]
