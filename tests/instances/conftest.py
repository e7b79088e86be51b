import warnings

import pytest

from tallpole import InputError, read


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def save(content, name="parts.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def refusal(saved):
    """The message with which a parts table is refused."""

    def refuse(content, **reading):
        with pytest.raises(InputError) as caught, warnings.catch_warnings(action="ignore"):
            read(saved(content), **reading)
        return str(caught.value)

    return refuse


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows. A cell given as (value, format) gets that number format."""

    def save(name="depot.xlsx", merge=(), **sheets):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row, 1):
                    value, style = value if isinstance(value, tuple) else (value, None)
                    cell = sheet.cell(number, column, value)
                    cell.number_format = style or cell.number_format
            for cells in merge:
                sheet.merge_cells(cells)
        book.save(tmp_path / name)
        return tmp_path / name

    return save
