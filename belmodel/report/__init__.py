"""One description of a result, written as a workbook and as a page; CSV files; output folders."""

from belmodel.report.csv_file import write_csv
from belmodel.report.document import Chart, KeyFigure, Part, Report, Section, Table
from belmodel.report.folder import check_output_folder, output_folder
from belmodel.report.page import write_page
from belmodel.report.results import write_results
from belmodel.report.workbook import write_workbook

__all__ = [
    "Chart",
    "KeyFigure",
    "Part",
    "Report",
    "Section",
    "Table",
    "check_output_folder",
    "output_folder",
    "write_csv",
    "write_page",
    "write_results",
    "write_workbook",
]
