"""Sizes beyond which input is refused. Ten years of quarter-hours are 350,000 rows."""

MAX_FILE_MB = 200
MAX_UNPACKED_MB = 500
MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 30_000_000
MAX_FILES = 5_000
MAX_SPAN_YEARS = 30
FIRST_YEAR, LAST_YEAR = 2000, 2100
