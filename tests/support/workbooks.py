"""Workbooks written tag by tag, for what no library would write."""

import io
import struct
import zipfile

KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def archive(members, packing=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", packing) as file:
        for name, text in members.items():
            file.writestr(name, text)
    return data.getvalue()


def cell(text, times=1):
    content = f' office:value-type="string"><text:p>{text}</text:p>' if text else ">"
    return f'<table:table-cell table:number-columns-repeated="{times}"{content}</table:table-cell>'


def row(*cells, times=1):
    content = "".join(own if own.startswith("<table:") else cell(own) for own in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{content}</table:table-row>'


def ods(*sheets, hidden=(), doctype=""):
    """Each sheet is its rows. They are named S0, S1 and so on."""
    names = ("office", "style", "table", "text")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    style = '<style:style style:name="True"><style:table-properties table:display="false"/></style:style>'
    tables = "".join(
        f'<table:table table:name="S{i}" table:style-name="{i in hidden}">{rows}</table:table>'
        for i, rows in enumerate(sheets)
    )
    content = (
        f"{doctype}<office:document-content {spaces}><office:automatic-styles>{style}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return archive({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsx_row(*fields):
    """A number stands for the shared string of that number."""
    cells = (f'<c t="{"s" if isinstance(field, int) else "str"}"><v>{field}</v></c>' for field in fields)
    return f"<row>{''.join(cells)}</row>"


def xlsx(rows, *, strings="", merged=(), sheets=1, packing=zipfile.ZIP_DEFLATED):
    """All of its sheets are the same file in the archive."""
    listed = "".join(f'<sheet name="S{i}" r:id="1"/>' for i in range(sheets))
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    members = {
        "_rels/.rels": f'<Relationships><Relationship Id="1" Type="{KINDS}/officeDocument" Target="xl/workbook.xml"/>'
        "</Relationships>",
        "xl/workbook.xml": f"<workbook><sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="1" Type="{KINDS}/worksheet" '
        'Target="/xl/worksheets/s.xml"/></Relationships>',
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        "xl/worksheets/s.xml": f"<worksheet><sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells></worksheet>",
    }
    return archive(members, packing)


def xls(cells):
    """One sheet, from texts by their row and column from 0: BIFF8 records in a compound file of at most 64 KB."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, start, size):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, start, size)

    sheet = record(0x85, struct.pack("<IHBB", len(begin(5)) + 17, 0, 1, 0) + b"S")
    labels = (record(0x204, struct.pack("<4HB", *at, 0, len(text), 0) + text.encode()) for at, text in cells.items())
    stream = b"".join([begin(5), sheet, record(0xA), begin(0x10), *labels, record(0xA)])
    sectors = max(8, -(-len(stream) // 512))
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8i109i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0, *[-1] * 108
    )
    chain = struct.pack("<128i", -3, -2, *range(3, sectors + 2), -2, *[-1] * (126 - sectors))
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 512 * sectors)
    return header + chain + folder.ljust(512, b"\0") + stream.ljust(512 * sectors, b"\0")
