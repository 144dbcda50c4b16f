"""The workbook, as openpyxl reads it, and the CSV file."""

import io

import pytest

import cellform
from cellform._formats.reading import Source, read_layout
from cellform._formats.schemas import load_problem
from cellform._reports import workbook
from cellform._reports.csv_table import to_csv
from cellform._reports.render import render
from tests.reports.reading import book_of, records, sheets_of


def test_the_workbook_tells_the_whole_plan(shop):
    book = book_of(*shop)
    assert book.sheetnames[:8] == [
        *("Summary", "Cells", "Routings", "Matrix", "Exceptions", "Loads", "From-to", "Machines to move")
    ]
    rows = {sheet.title: list(sheet.values) for sheet in book}
    assert ("Moves between cells", 5, 100) in [row[:3] for row in rows["Summary"]]
    assert [row[:3] for row in rows["Cells"][1:4]] == [
        ("North", "SAW", 1),
        ("North", "LATHE", 2),
        ("North", "GRIND", 3),
    ]
    assert rows["Exceptions"][1][:7] == (1, "bracket", 5, "South", 3, "GRIND", "North")
    assert ("North", "LATHE", "cell", 1, 300, 400, 0.75, None) in [row[:8] for row in rows["Loads"]]
    assert rows["From-to"][1:] == [("South", "North", 5)]
    assert rows["Machines to move"][1:] == [("GRIND", "South", "North", None)]
    matrix = {
        row[2]: {m: mark for m, mark in zip(rows["Matrix"][2][3:], row[3:], strict=True) if mark}
        for row in rows["Matrix"]
    }
    assert matrix["bracket"] == {"MILL": 1, "DRILL": 1, "GRIND": "X"}
    assert matrix["shaft"] == {"SAW": 1, "LATHE": 1, "GRIND": 1, "HEAT": "o"}


def test_the_workbook_holds_no_formula_and_no_link(any_plan):
    fields = [field for sheet in book_of(*any_plan) for row in sheet for field in row]
    assert {field.data_type for field in fields} <= {"s", "n"}
    assert not any(field.hyperlink for field in fields)


def test_the_cells_sheet_reads_back_as_the_plans_layout(any_plan):
    layout = read_layout(Source("plan.xlsx", render(*any_plan, "xlsx")), any_plan[0])
    # Reading a table tidies the white space in a cell's name, as it does in any field.
    expected = {" ".join(cell.id.split()): sorted(cell.machines) for cell in any_plan[1].cells}
    assert {cell["id"]: sorted(cell["machines"]) for cell in layout} == expected


def test_an_edited_cells_sheet_is_scored_as_the_layout(shop):
    book, edited = book_of(*shop), io.BytesIO()
    assert book["Cells"]["B4"].value == "GRIND"
    book["Cells"]["A4"] = "Annex"
    book.save(edited)
    plan = cellform.solve(shop[0], layout=read_layout(Source("plan.xlsx", edited.getvalue())), max_relocations=0)
    assert {cell.id: cell.machines for cell in plan.cells}["Annex"] == ("GRIND",)
    assert plan.metrics.intercell_moves == 105


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(example, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 41)
    book = book_of(*example)
    assert [book[name].max_row - 1 for name in book.sheetnames if name.startswith("Routings")] == [40, 27]


def marks_in(book):
    return {
        (row[2], cell, machine): mark
        for sheet in book
        if sheet.title.startswith("Matrix")
        for _, cells, machines, *rows in [list(sheet.values)]
        for row in rows
        for cell, machine, mark in zip(cells[3:], machines[3:], row[3:], strict=True)
        if mark
    }


def test_a_matrix_too_large_for_a_sheet_is_tiled_over_several(example, monkeypatch):
    whole = marks_in(book_of(*example))
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3 + 12)
    monkeypatch.setattr(workbook, "SHEET_COLUMNS", 3 + 8)
    book = book_of(*example)
    assert marks_in(book) == whole
    assert book["Matrix"]["A1"].value.startswith("Sheet 1 of 6: the matrix is too large")
    assert (book["Matrix"].max_row, book["Matrix"].max_column) == (15, 11)


def test_the_matrix_goes_on_past_excels_last_column():
    machines = [f"M{number}" for number in range(130)]
    document = {
        "machines": [{"id": machine, "copies": 127} for machine in machines],
        "parts": [{"id": "P", "routes": [{"id": "1", "operations": machines}]}],
    }
    problem, layout = load_problem(document), [{"id": f"C{number}", "machines": machines} for number in range(127)]
    book = book_of(problem, cellform.solve(problem, layout=layout, max_relocations=0, time_limit=1))
    assert [book[name].max_column - 3 for name in ("Matrix", "Matrix 2")] == [16_381, 130 * 127 - 16_381]
    assert len(marks_in(book)) == 130


def test_a_cells_sheet_that_goes_on_in_the_next_reads_back_whole(example, monkeypatch):
    whole = read_layout(Source("plan.xlsx", render(*example, "xlsx")))
    monkeypatch.setattr(workbook, "SHEET_ROWS", 8)
    assert "Cells 3" in book_of(*example).sheetnames
    assert read_layout(Source("plan.xlsx", render(*example, "xlsx"))) != whole, "after a sheet with room, it is a copy"
    monkeypatch.setattr("cellform._formats.tables.parse.workbook.SHEET_ROWS", 8)
    assert read_layout(Source("plan.xlsx", render(*example, "xlsx"))) == whole


@pytest.mark.parametrize("filler", ["x" * 190, "🔧" * 90])
def test_a_text_too_long_for_a_cell_stands_whole_on_a_sheet_of_its_own(filler):
    machines = [f"{number}{filler}" for number in range(200)]
    problem = load_problem({"parts": [{"id": "P", "routes": [{"id": "1", "operations": machines}]}]})
    layout = [{"id": "A", "machines": machines}]
    sheets = sheets_of(problem, cellform.solve(problem, layout=layout, max_relocations=0))
    assert sheets["Families"][1][-1].startswith("[Too long for a cell: this is text 1 on the sheet Long texts.] 0")
    assert "".join(piece for number, piece in sheets["Long texts"] if number == 1) == " > ".join(machines)


def test_the_csv_has_every_operation_stranded_part_and_idle_machine(shop):
    rows = records(render(*shop, "csv"))
    assert len(rows) == 12 + 2
    odd = [
        (row["Part"], row["Machine"], row["Machine cell"], row["Status"]) for row in rows if row["Status"] != "in cell"
    ]
    assert odd == [
        ("shaft", "HEAT", "", "shared"),
        ("bracket", "GRIND", "North", "exceptional"),
        ("clip", "", "", "stranded"),
        ("", "PRESS", "South", "idle"),
    ]
    assert [row["Part"] for row in rows if row["Remedy"]] == ["bracket"]


def test_no_field_of_the_csv_starts_a_formula(awkward):
    rows = records(render(*awkward, "csv"))
    assert not [field for row in rows for field in row.values() if field.startswith(("=", "+", "-", "@"))]
    assert {"'=1+1", "000417", "two\nlines", "旋盤 ١٢ Größe"} <= {row["Part"] for row in rows}


@pytest.mark.parametrize(
    ("value", "written"),
    [("=1+1", "'=1+1"), (" @x", "' @x"), ("a;=1", "a;'=1"), ("a-1", "a-1"), (-2.5, "-2.5"), (None, ""), (True, "true")],
)
def test_csv_fields(value, written):
    assert to_csv([["first", value]]) == f"first,{written}\r\n".encode()


def test_a_csv_that_is_not_ascii_tells_excel_its_encoding():
    assert to_csv([["Größe"]]) == "Größe\r\n".encode("utf-8-sig")


def test_the_exports_give_the_erp_its_own_numbers_and_texts_back(priced):
    fields = ("Part", "Part description", "Step", "Operation", "Operation description", "Machine description")
    turning = next(row for row in records(render(*priced, "csv")) if row["Machine"] == "LATHE")
    assert [turning[field] for field in fields] == ["000417", "Drive shaft", "2", "0020", "Turn", "CNC lathe"]

    sheets = sheets_of(*priced)
    header, *rows = sheets["Routings"]
    assert [row[header.index("Operation")] for row in rows if row[0] == "000417"] == ["0010", "0020", "0030"]
    families = {part: family.id for family in priced[1].families for part in family.parts}
    assert [row[:3] for row in sheets["Parts"]] == [
        ("Part", "Cell", "Family"),
        *((part, cell, families[part]) for part, cell in (("000417", "A"), ("housing", "B"), ("gear", "C"))),
    ]
    assert (families["000417"], "A", 1, 1000, "SAW > LATHE > HEAT") in sheets["Families"]
    assert ("A", "LATHE", "cell", 1, 1200, 2000, 0.6, "moves in from B", "min per year", "CNC lathe") in sheets["Loads"]
    assert sheets["Machines to buy"][1:] == [("DRILL", "B", 300, None)]


def test_the_csv_has_each_stream_with_its_own_volume(streams):
    rows = [row for row in records(render(*streams, "csv")) if row["Part"] == "nut"]
    assert [(row["Route"], row["Share"], row["Volume"], row["Machine"], row["Status"]) for row in rows] == [
        ("turn", "0.6", "600", "SAW", "in cell"),
        ("turn", "0.6", "600", "LATHE", "in cell"),
        ("mill", "0.3", "300", "SAW", "exceptional"),
        ("mill", "0.3", "300", "MILL", "in cell"),
        ("mill", "0.3", "300", "DRILL", "in cell"),
        ("", "0.1", "100", "", "stranded"),
    ]
