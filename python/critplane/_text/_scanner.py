"""Tells rows from titles, headers, page breaks and summaries, and accounts for every line."""

import re
from dataclasses import dataclass, replace

from critplane._errors import InputError, warn
from critplane._text._dialect import (
    COMMENT,
    SEPARATOR_LINE,
    SPACES,
    SUMMARY_LINE,
    SUMMARY_START,
    Dialect,
)
from critplane._text._header import RULER, Header, find_header
from critplane._text._numbers import NO_VALUE, is_number
from critplane._text._section import Section
from critplane._text._table import Table, name_key

_TEXT_LIMIT = 10_000
_PAGE_BREAK = re.compile(r"\W*(?:page|seite)\s+\d|\s*\*{3,}\s*[A-Z]", re.I)
# Ansys prints the processor time on each page.
_BANNER = re.compile(r" VERSION=.{1,80} CP=", re.I)
_WORD = re.compile(r"[^\W\d_]{3}")
_TOTAL = re.compile(r"((?:grand )?total|summe|sum)|mean|average|m(?:in|ax)(?:imum)?", re.I)
_SETTING = re.compile(
    r"(?:sampl(?:es?|ing)[ _]?)?(?:rate|frequency|interval)|samples|points|gain|offset|scale"
    r"|(?:serial|channel|chan)[ _]?(?:no\.?|number|id)?|range|zero|filter|sensitivity",
    re.I,
)
_STARTS_AS_NUMBER = re.compile(r"[+\-−]?[.,]?\d")


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    cells: list[str]


class Scanner:
    """Lines that are not plainly rows wait until the next row shows what they were."""

    def __init__(self, path: str, dialect: Dialect) -> None:
        self._path, self._dialect = path, dialect
        self._sections: list[Section] = []
        self._waiting: list[_Line] = []
        # The last text that proved to be a mere page break: a long listing repeats it often.
        self._page_break: dict[str, list[str]] = {}
        self._banner_line = -_TEXT_LIMIT

    @property
    def dialect(self) -> Dialect:
        return self._dialect

    @property
    def open_section(self) -> Section | None:
        """The section to which a row would be added with no further thought."""
        return self._sections[-1] if self._sections and not self._waiting else None

    def feed(self, number: int, text: str) -> None:
        if self._sections and not self._waiting and self._sections[-1].add_plain(number, text):
            return
        if text in self._page_break and len(self._waiting) < _TEXT_LIMIT:
            self._waiting.append(_Line(number, text, self._page_break[text]))
            return
        if _BANNER.search(text):
            self._banner_line = number
            return
        # The model's title follows the banner, and may start like a row: "2D plate".
        is_title = number <= self._banner_line + 2 and _STARTS_AS_NUMBER.match(text.lstrip())
        if is_title and _WORD.search(text) and not all(map(is_number, text.split())):
            return
        cells = self._dialect.split(text)
        if not any(cells) and (len(cells) != 1 or '""' not in text):
            return
        if (
            "-" not in cells
            and RULER.fullmatch(text)
            and not (self.open_section and text.strip()[0] == "*")
        ):
            return
        if number == 1 and SEPARATOR_LINE.fullmatch(text.strip(" ")):
            return
        line = _Line(number, text, cells)
        dialect = None if COMMENT.match(text) else self._dialect_of_row(line)
        if dialect is None and self.open_section and self._continues(line):
            dialect = self._dialect
        if dialect is None:
            self._waiting.append(line)
            if len(self._waiting) > _TEXT_LIMIT:
                raise self._error(self._waiting[0], f"{_TEXT_LIMIT} lines of text start here")
            return
        if self.open_section is None:
            self._settle(dialect)
        self._sections[-1].add_cells(number, cells)

    def finish(self) -> list[Table]:
        if not self._sections:
            self._settle(self._dialect)
        elif self._waiting:
            self._settle_footer()
        if not self._sections[-1].count:
            raise InputError(f"{self._path}: holds no rows of numbers")
        return [section.table() for section in self._sections]

    def _error(self, line: _Line, cause: str) -> InputError:
        return InputError(f"{self._path}, line {line.number}: {cause}: {line.text.strip()[:120]!r}")

    def _dialect_of_row(self, line: _Line) -> Dialect | None:
        """The dialect in which the line is a sound row, if there is one."""
        dialect, cells = self._dialect, line.cells
        found = [dialect.notation.parse(cell) is not None for cell in cells]
        width = len(dialect.numeric)
        if len(cells) == width or (len(cells) > width and not any(cells[width:])):
            wanted = [i for i, numeric in enumerate(dialect.numeric) if numeric]
            sound = all(found[i] or not cells[i] for i in wanted)
            if sound and 2 * sum(found[i] for i in wanted) > len(wanted):
                return None if self._is_total(line) else dialect
        elif all(found) and len(cells) > 1 and self._waiting:
            other = replace(dialect, numeric=(True,) * len(cells), edges=(), cell_units=())
            if find_header([waiting.text for waiting in self._waiting[-2:]], other, len(cells)):
                return other
        return None

    def _is_total(self, line: _Line) -> bool:
        found = _TOTAL.fullmatch(line.cells[0].rstrip(":"))
        # In a column of labels, "mean" and "max" may name load cases.
        return bool(found and (self._dialect.numeric[0] or found[1]))

    def _is_damaged_row(self, line: _Line) -> bool:
        if COMMENT.match(line.text) or self._is_total(line) or _PAGE_BREAK.match(line.text):
            return False
        if self._is_remark(line):
            return False
        cells, width = line.cells, len(self._dialect.numeric)
        count = sum(map(is_number, cells))
        gaps = [cell for cell in cells if NO_VALUE.fullmatch(cell)]
        # Under the header, a dash is the unit of a pure number.
        is_row = count or (self._sections and len(gaps) == len(cells))
        count += len(gaps) - (0 if is_row else gaps.count("-"))
        if (_STARTS_AS_NUMBER.match(cells[0]) and (self._sections or count)) or cells == [""]:
            return True
        if self._dialect.delimiter == SPACES:
            return 2 * count > len(cells) or (2 * count == len(cells) == width)
        return count > 0 and (bool(self._sections) or 2 * len(cells) > width)

    def _is_remark(self, line: _Line) -> bool:
        """Whether a line with numbers starts with a word, as a setting or a segment's title."""
        if not (self._dialect.numeric[0] and _WORD.match(line.cells[0])):
            return False
        if not self._sections:
            return bool(_SETTING.fullmatch(line.cells[0]))
        first = self._sections[0]
        return first.header is not None and _without_digits(line.text) in map(
            _without_digits, first.title
        )

    def _continues(self, line: _Line) -> bool:
        # Old listings start a page with a lone 1, the printer's form feed.
        is_feed = line.text.rstrip() == "1" and self._dialect.delimiter == SPACES
        return self._is_damaged_row(line) and not is_feed and not self._starts_summary(line)

    def _is_bare_label(self, line: _Line) -> bool:
        """Whether the line is a row whose numbers are all left empty."""
        numeric = self._dialect.numeric
        if len(line.cells) != len(numeric) or COMMENT.match(line.text):
            return False
        return not any(cell for cell, wanted in zip(line.cells, numeric, strict=True) if wanted)

    def _starts_summary(self, line: _Line) -> bool:
        spaced = self._dialect.delimiter == SPACES and len(self._dialect.numeric) > 1
        return spaced and bool(SUMMARY_START.match(line.text))

    def _settle(self, dialect: Dialect) -> None:
        """A row has come: sort the waiting lines into rows, summary, title and header."""
        waiting, sections = self._waiting, len(self._sections)
        as_before = [line.text for line in waiting] == list(self._page_break)
        if waiting and as_before and dialect == self._dialect:
            self._waiting = []
            return
        lines = self._take_rows_and_summary(more_rows=True)
        is_whole = len(lines) == len(waiting)
        start = len(lines)
        while start and self._is_damaged_row(lines[start - 1]):
            start -= 1
        lines, rows = lines[:start], lines[start:]
        header, title, dialect = self._split_header(lines, dialect, rows)
        if not self._sections:
            self._check_title(title, header, dialect)
        else:
            for line in title:
                if self._continues(line):
                    raise self._error(line, "a row stands among lines of text")
            if header is None:
                header = self._sections[-1].header
                title = self._without_header(title)
        texts = [line.text.strip().rstrip(",;\t") for line in title]
        last = self._sections[-1] if self._sections else None
        same = last and _same_names(last.header, header) and last.dialect == dialect
        if not (last and same and set(texts) <= set(last.title)):
            self._sections.append(Section(self._path, dialect, header, texts))
        self._dialect = dialect
        is_break = is_whole and not rows and sections == len(self._sections)
        self._page_break = {line.text: line.cells for line in waiting} if is_break else {}
        for line in rows:
            self._sections[-1].add_cells(line.number, line.cells)

    def _take_rows_and_summary(self, *, more_rows: bool) -> list[_Line]:
        """Give the last section the waiting lines that belong to it, and return the rest."""
        lines, self._waiting = self._waiting, []
        if not self._sections:
            return lines
        rest: list[_Line] = []
        in_summary = False
        last_row = max((line.number for line in lines if self._continues(line)), default=0)
        for line in lines:
            if self._starts_summary(line):
                in_summary = True
            elif in_summary and SUMMARY_LINE.match(line.text) and any(map(is_number, line.cells)):
                pass
            elif self._is_total(line):
                where = f"{self._path}, line {line.number}"
                warn(f"{where}: left out the row {line.cells[0]!r}", unsafe=False)
            elif not rest and (
                self._continues(line)
                or (self._is_bare_label(line) and (more_rows or line.number < last_row))
            ):
                self._sections[-1].add_cells(line.number, line.cells)
            else:
                rest.append(line)
        return rest

    def _split_header(
        self, lines: list[_Line], dialect: Dialect, rows: list[_Line]
    ) -> tuple[Header | None, list[_Line], Dialect]:
        width = len(dialect.numeric)
        # Comments may stand between the header and the rows.
        end = len(lines)
        while end and self._is_aside(lines[end - 1]):
            end -= 1
        if not self._sections and dialect.delimiter != SPACES:
            # The header may name a last column of notes that most rows leave out.
            texts = [line.text for line in lines[:end]]
            wider = replace(dialect, numeric=(*dialect.numeric, False))
            header = find_header(texts, wider, width + 1)
            if header and name_key(header.names[-1]).startswith(("note", "comm", "rem")):
                return header, lines[: end - header.height] + lines[end:], wider
        for stop in (end, len(lines)):
            header = find_header([line.text for line in lines[:stop]], dialect, width)
            if header is None:
                continue
            is_new = self._sections and not _same_names(header, self._sections[-1].header)
            # One word among numbers, or a remark, is not a new header.
            if is_new and (width == 1 or COMMENT.match(lines[stop - 1].text)):
                continue
            return header, lines[: stop - header.height] + lines[stop:], dialect
        return None, lines, dialect

    def _is_aside(self, line: _Line) -> bool:
        is_setting = self._is_remark(line) and any(map(is_number, line.cells))
        return is_setting or bool(COMMENT.match(line.text))

    def _check_title(self, title: list[_Line], header: Header | None, dialect: Dialect) -> None:
        if header is not None:
            texts, width = [line.text for line in title], len(dialect.numeric)
            # The first page may have only damaged rows, so that the header seems to come later.
            for index, line in enumerate(title):
                above = (
                    find_header(texts[max(index - 2, 0) : index], dialect, width)
                    if self._continues(line)
                    else None
                )
                if _same_names(above, header, False):
                    raise self._error(line, "a row stands among lines of text")
            return
        for line in title:
            if self._continues(line):
                raise self._error(line, "this may be a row, but text follows that is no header")
        if title and dialect.delimiter != SPACES and not COMMENT.match(title[-1].text):
            count = sum(map(bool, title[-1].cells))
            if count > 1:
                width = len(dialect.numeric)
                raise self._error(title[-1], f"{count} names for rows of {width} cells")

    def _without_header(self, lines: list[_Line]) -> list[_Line]:
        """Check text among the rows, and return that which repeats the title."""
        known = {_without_digits(text) for text in self._sections[0].title}
        title = []
        for line in lines:
            if _without_digits(line.text) in known:
                title.append(line)
            elif not (COMMENT.match(line.text) or _PAGE_BREAK.match(line.text)):
                raise self._error(line, "text among the rows")
        return title

    def _settle_footer(self) -> None:
        section = self._sections[-1]
        lines = [
            line
            for line in self._take_rows_and_summary(more_rows=False)
            if not COMMENT.match(line.text)
        ]
        known = {_without_digits(text) for text in self._sections[0].title}
        for line in lines:
            if self._continues(line):
                raise self._error(line, "a row stands among lines of text")
        lines = [
            line
            for line in lines
            if _without_digits(line.text) not in known
            and not _PAGE_BREAK.match(line.text)
            and not _same_names(
                find_header([line.text], self._dialect, section.width), section.header, False
            )
        ]
        if lines:
            warn(
                f"{self._path}, line {lines[0].number}: left out {len(lines)} line(s) of text "
                f"below the table: {lines[0].text.strip()[:80]!r}. If they are data, mend them; "
                "if not, remove them"
            )


def _without_digits(text: str) -> str:
    return re.sub(r"[\W\d]+", "", text)


def _same_names(first: Header | None, second: Header | None, absent: bool = True) -> bool:
    if first is None or second is None:
        return absent and first is second
    keys = [[name_key(name) for name in header.names] for header in (first, second)]
    return keys[0] == keys[1] and first.units == second.units
