"""XML piece by piece, with none of the means by which it can take far more memory than its size."""

import codecs
import re
from collections.abc import Container, Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from cellform._formats.tables.parse.allowance import Allowance, TooLargeError

Ancestors = tuple[Element, ...]  # from the root down

_PIECE_BYTES = 2**15
_MOST_HELD_BYTES = 2**21
_DEEPEST = 100
# Exports hold control characters, as such or by their numbers, though XML forbids them.
_CONTROLS_TO_SPACES = bytes(32 if byte < 32 and byte not in b"\0\t\n\r" else byte for byte in range(256))
_CONTROL_REFERENCE = re.compile(rb"&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));", re.I)


def new_parser() -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_declarations
    return parser


@lru_cache(maxsize=1000)
def local(name: str) -> str:
    """Without the prefix, which each program chooses for itself."""
    return name.rpartition(":")[2]


def attributes_of(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def elements(
    archive: ZipFile, member: str, wanted: Container[str], allowance: Allowance
) -> Iterator[tuple[Element, Ancestors]]:
    """Those with the wanted local names, each whole and in their order. Nothing else is kept in memory."""
    about = archive.getinfo(member)
    if about.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # zipfile would unpack the others in one piece
        raise BadZipFile("No spreadsheet packs its files in this way.")
    allowance.xml.spend(about.file_size)  # zipfile reads no further than this
    parser, builder = new_parser(), TreeBuilder()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    document, held = builder.start("", {}), 0
    found: list[tuple[Element, Ancestors]] = []
    with archive.open(about) as file:
        for piece in _pieces(file):
            parser.Parse(piece)
            held = 0 if _take_ended(document, (), wanted, found, is_open=True) else held + len(piece)
            if held > _MOST_HELD_BYTES:
                raise TooLargeError.at("", f"Has a row or a text of more than {_MOST_HELD_BYTES // 2**20} MB.")
            yield from found
            found.clear()
    parser.Parse(b"", True)
    _take_ended(document, (), wanted, found, is_open=False)
    yield from found


def _take_ended(
    parent: Element, path: Ancestors, wanted: Container[str], found: list[tuple[Element, Ancestors]], is_open: bool
) -> bool:
    """Empties the tree of all that has ended, and tells whether anything had. Only a last child can still be open."""
    if len(path) > _DEEPEST:
        raise ValueError("The tags are nested far too deeply.")
    ended = parent[:-1] if is_open else parent[:]
    del parent[: len(ended)]
    for child in ended:
        if local(child.tag) in wanted:
            found.append((child, path))
        elif len(child):
            _take_ended(child, (*path, child), wanted, found, is_open=False)
    if len(parent) and local(parent[0].tag) not in wanted:
        return _take_ended(parent[0], (*path, parent[0]), wanted, found, is_open=True) or bool(ended)
    return bool(ended)


def _refuse_declarations(name: str, system_id: str | None, public_id: str | None, has_declarations: int) -> None:
    if has_declarations:
        raise ValueError("it must not declare entities or default values")


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    piece = file.read(_PIECE_BYTES)
    is_utf16 = piece.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in piece[:2]
    while piece:
        if b"&" in piece[-12:]:  # a reference may be cut in two
            piece += file.read(12)
        if b"#" in piece and not is_utf16:
            piece = _CONTROL_REFERENCE.sub(b" ", piece)
        yield piece if is_utf16 else piece.translate(_CONTROLS_TO_SPACES)
        piece = file.read(_PIECE_BYTES)
