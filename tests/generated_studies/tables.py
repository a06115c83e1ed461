"""A study's tables, in the forms of file that need the keys of `TableFormat`."""

from io import BytesIO

SHEET = "Figures"
OWN_HEADER, REMARK_HEADER = "Værdi", "Bemærkning"  # not ASCII, so that the encoding matters


def _workbook(frame):
    file = BytesIO()
    frame.to_excel(file, sheet_name=SHEET, index=False, engine="xlsxwriter")
    return file.getvalue()


def add_table(study, dealer, name, frame):
    """Add `frame` to the study's files, and return the keys that name the file and say how to read it.

    The last column must be one of numbers. In a workbook it gets a header that the study has to map.
    """
    if dealer.one_in(2, f"{name} is a workbook"):
        mapped = frame.columns[-1]
        study.files[f"{name}.xlsx"] = _workbook(frame.rename(columns={mapped: OWN_HEADER}))
        return {"file": f"{name}.xlsx", "sheet": SHEET, "columns": {mapped: OWN_HEADER}}
    text = frame.assign(**{REMARK_HEADER: "målt"}).to_csv(index=False, sep=";", decimal=",", date_format="%d/%m/%Y %X")
    study.files[f"{name}.csv"] = text.encode("cp1252")
    return {
        "file": f"{name}.csv",
        "encoding": "cp1252",
        "decimal": ",",
        "date_order": "day_first",
        "ignore": [REMARK_HEADER],
    }
