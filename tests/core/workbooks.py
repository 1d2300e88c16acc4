"""Small workbooks in each format, written as spreadsheet programs write them."""

import io
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter


def xlsx(cells, formats=None):
    """`cells` and `formats` go by reference, such as "B2"; or `cells` is a list of rows."""
    if isinstance(cells, list):
        cells = {
            f"{chr(65 + place)}{number}": cell
            for number, row in enumerate(cells, 1)
            for place, cell in enumerate(row)
        }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for at, cell in cells.items():
            code = (formats or {}).get(at[0])
            sheet.write(at, cell, code and book.add_format({"num_format": code}))
    return file.getvalue()


def rewritten(content, changes):
    """With each piece of its XML replaced by another."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name in old.namelist():
            xml = old.read(name)
            for piece, other in changes.items():
                xml = xml.replace(piece, other)
            new.writestr(name, xml)
    return file.getvalue()


def strict(content):
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    return rewritten(
        content,
        {
            old + b"spreadsheetml/2006/main": new + b"spreadsheetml/main",
            old + b"officeDocument/2006/relationships": new + b"officeDocument/relationships",
        },
    )


def ods(rows, rows_repeated=1):
    """A cell that begins with "<" is XML already. The usual million empty rows follow."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'office:value-type="string"><text:p>{escape(value)}</text:p>'
        return value if value.startswith("<") else f"<table:table-cell {text}</table:table-cell>"

    def row(cells, times):
        return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'

    body = "".join(row("".join(map(cell, cells)), rows_repeated) for cells in rows)
    body += row('<table:table-cell table:number-columns-repeated="1024"/>', 700_000)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Results">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()
