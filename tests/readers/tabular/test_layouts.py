"""Tables as NumPy, R, Orange and people's editors lay them out, and tables that only look so."""

import io
from enum import StrEnum

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError, ReadOptions
from convexlab.readers.tabular.files import open_file, read_table, tables_in

NAMES = ["dose", "heat", "loss"]
NUMBERS = np.random.default_rng(0).uniform(1, 30, (12, 3)).round(2)
FRAME = pd.DataFrame(NUMBERS, columns=NAMES)


def saved(header="", **settings):
    text = io.StringIO()
    np.savetxt(text, NUMBERS, fmt="%.2f", header=header, **settings)
    return text.getvalue()


def with_row_names(header, delimiter=" ", name='"{}"'):
    rows = saved(delimiter=delimiter).splitlines()
    named = (f"{name.format(3 * number)}{delimiter}{row}\n" for number, row in enumerate(rows))
    return f"{header}\n" + "".join(named)


def edited(text, line, old, new):
    lines = text.splitlines(keepends=True)
    lines[line - 1] = lines[line - 1].replace(old, new, 1)
    return "".join(lines)


def read(path, **options):
    notes = []
    return read_table(path, ReadOptions(**options), notes.append), " ".join(notes)


SPACED = saved("dose heat loss")
COMMAS = saved(delimiter=",")
TABS = "dose\theat\tloss\n" + saved(delimiter="\t")
FORMS = {
    "# and spaces": SPACED,
    "# and commas": saved("dose,heat,loss", delimiter=","),
    "# and tabs": saved("dose\theat\tloss", delimiter="\t"),
    "# in a cell of its own": "#\t" + TABS,
    "# without a space": saved("dose;heat;loss", delimiter=";", comments="#"),
    "% and spaces": saved("dose heat loss", comments="% "),
    "% and commas": saved("dose,heat,loss", delimiter=",", comments="% "),
    "commas in the header alone": saved("dose, heat, loss"),
    "spaces in the header alone": saved("dose heat loss", delimiter=","),
    "another mark": saved("dose heat loss", comments="// "),
    "comments around the header": saved("Made by me\nseed = 4\n\ndose heat loss\n---- ---- ----"),
    "quotes in a comment": saved('From "a.txt", by "me\ndose heat loss'),
    "many comments": saved("key = a value\n" * 40 + "dose heat loss"),
    "units in a comment": saved("dose heat loss\nmg K g"),
    "a commented footer": saved("dose heat loss", footer="end of run"),
    "a comment among the rows": edited(SPACED, 5, "\n", "\n# then we had a break\n"),
    "a row commented out": edited(SPACED, 5, "\n", "\n# 1.5 2.5 3.5\n"),
    "a CSV row commented out": "dose,heat,loss\n" + edited(COMMAS, 5, "\n", "\n#1.5,2.5,3.5\n"),
    "the header again": edited(SPACED, 5, "\n", "\n# dose heat loss\n"),
    "a comment above a plain header": "# made by me\ndose heat loss\n" + saved(),
    "a comment of as many words": "dose heat loss\n" + edited(saved(), 5, "\n", "\n# a new day\n"),
    "write.table": with_row_names('"dose" "heat" "loss"'),
    "write.table with tabs": with_row_names("dose\theat\tloss", "\t", "run{}"),
    "write.table with commas": with_row_names("dose,heat,loss", ",", "{}"),
    "write.table with decimal commas": with_row_names("dose heat loss").replace(".", ","),
    "write.table under a title": with_row_names('Runs of last May\n"dose" "heat" "loss"'),
    "write.csv": with_row_names('"","dose","heat","loss"', ","),
    "a tibble": with_row_names(
        "# A tibble: 12 x 3\n dose heat loss\n <dbl> <dbl> <dbl>", name="{}"
    ),
    "a matrix": with_row_names("     dose heat loss", name="[{},]"),
    "printed": FRAME.to_string(),
    "printed with spaces in labels": FRAME.rename(
        lambda row: "Fiat " * (row % 3) + "X"
    ).to_string(),
    "a doubled tab": edited(TABS, 9, "\t", "\t\t"),
    "doubled tabs in the header": edited(TABS, 1, "\t", "\t\t\t"),
    "a tab in front": edited(TABS, 8, "\n", "\n\t"),
    "a space for a tab": edited(TABS, 9, "\t", " "),
    "spaces and tabs": "".join(row.replace("\t", "  ", 1) for row in TABS.splitlines(True)),
    "types": "dose,heat,loss\nfloat,double,real\n" + COMMAS,
    "types and roles": edited(TABS, 1, "\n", "\nc\tc\tcontinuous\n\t\tclass\n"),
    "units that look like types": "dose,heat,loss\nd,t,s\n" + COMMAS,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_name_gets_its_own_numbers(write, form):
    table, _ = read(write(FORMS[form]))
    assert [column for column in table.columns if column not in table.unnamed] == NAMES
    np.testing.assert_array_equal(np.column_stack(list(map(table.numbers, NAMES))), NUMBERS)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("#,size,kind\n1,2.5,a\n2,3.5,b\n", "#"),
        ("# size kind\n1 2.5 a\n2 3.5 b\n", "#"),
        ("# of rooms,size,kind\n1,2.5,a\n2,3.5,b\n", "# of rooms"),
        ("% Weight,size,kind\n1,2.5,a\n2,3.5,b\n", "% Weight"),
        ("order,size,kind\n#101,2.5,a\n#102,3.5,b\n", "order"),
        ("part,size,kind\nnut,2.5,a\n#3 bolt,3.5,b\n", "part"),
        ("#name,size,kind\nAlder,big,a\nBirch,small,b\n", "name"),
    ],
)
def test_a_mark_may_belong_to_a_name_or_a_label(write, text, first):
    table, _ = read(write(text))
    assert table.columns == [first, "size", "kind"]
    assert table.text("kind") == ["a", "b"]


def test_an_option_may_name_the_first_column_with_its_mark(write):
    assert read(write(FORMS["# and commas"]))[0].lookup("# dose") == "dose"


def test_a_named_header_line_may_have_another_delimiter(write):
    table, _ = read(write("# dose kind\n1.5,a\n2.5,b\n"), header_line=1)
    assert table.columns == ["dose", "kind"]


def test_a_position_finds_its_column_though_a_remark_was_taken_for_names(write):
    table, _ = read(write(saved("made by me", delimiter=",")))
    assert table.find("3", "--target") == table.columns[2]


@pytest.mark.parametrize("comments", ["# ", ""])
def test_a_unit_in_brackets_stays_with_its_name(write, comments):
    table, _ = read(write(saved("dose (mg) heat [K] loss", comments=comments)))
    assert table.columns == ["dose (mg)", "heat [K]", "loss"]


@pytest.mark.parametrize(
    "rows", [",,class", "C,C,D\n,,label", "DECIMAL,,VARCHAR", "cm,kg,\nc,c,d\n,,class"]
)
def test_rows_that_describe_the_columns_are_no_samples(write, rows):
    table, _ = read(write(f"girth,mass,tree\n{rows}\n" + "1.5,2.5,oak\n3.5,4.5,elm\n" * 6))
    assert table.columns == ["girth", "mass", "tree"]
    assert table.distinct("tree") == ["oak", "elm"]


@pytest.mark.parametrize(
    "header", ["# the dose and the heat", "dose given heat loss", "dose heat", "# 1.5 2.5 3.5"]
)
def test_names_that_do_not_fit_the_columns_are_not_used(write, header):
    table, said = read(write(f"{header}\n{saved()}"))
    assert not table.has_header
    assert len(table) == len(NUMBERS)
    assert "skipped line 1" in said


def test_a_printed_table_may_have_blank_cells_and_names_with_spaces(write):
    frame = FRAME.rename(columns={"heat": "heat of oven (K)"})
    frame.iloc[4, 1] = np.nan
    table, _ = read(write(frame.to_string(index=False, na_rep="")))
    assert table.columns == list(frame)
    np.testing.assert_array_equal(table.numbers("heat of oven (K)"), frame.iloc[:, 1])


def test_a_first_row_without_its_number_is_data(write):
    rows = "".join(f"Fund{number},0.5,Bonds\n" for number in range(12))
    table, _ = read(write("asset,fee,group\nGold,,Metals\n" + rows))
    assert table.text("asset")[0] == "Gold"


@pytest.mark.parametrize("first", ["date", "", "when"])
def test_a_title_above_numeric_names_is_no_short_header(write, first):
    rows = "".join(f"2024-05-{day},1.5,2.5\n" for day in range(11, 19))
    table, _ = read(write(f"Prices,daily\n{first},7203,6758\n{rows}"))
    assert table.columns[1:] == ["7203", "6758"]


def test_a_short_header_may_begin_with_the_dates(write):
    rows = "".join(f'"{day}","2024-05-{day}",2.5\n' for day in range(11, 19))
    table, _ = read(write('"date","heat"\n' + rows))
    assert table.columns == ["column 1", "date", "heat"]


@pytest.mark.parametrize(
    ("text", "width"),
    [
        ("1, 2, 3\n4, 5, 6\n7, 8, 9\n", 3),
        ("Jan 2018,105\nFeb 2018,107\nMar 2018,104\n", 2),
        ("The title is this one\nDraft\n" + "ash   1.5        2.5\n" * 6, 3),
        ("2024-05-06 16:00\t1 250,5\n" * 3, 2),
    ],
)
def test_spaces_are_not_given_too_much_meaning(write, text, width):
    table, _ = read(write(text))
    assert len(table.columns) == width
    assert table.is_plain(table.columns[-1]) or table.numbers(table.columns[-1])[0] == 1250.5


def test_a_block_of_keys_and_values_is_a_title(write):
    text = 'As of,2024-05-06\nStarted,2001-02-03\nBonds,"-"\nOther,"-"\n\ndose,heat,loss\n' + COMMAS
    assert len(tables_in(open_file(write(text), ReadOptions(), print), ReadOptions())) == 1


def test_a_short_row_among_spaces_gets_a_caution(write):
    _, said = read(write(edited(SPACED, 5, "\n", "\n1.5 2.5\n")))
    assert "caution: cells are missing on line 6" in said


def test_two_tabs_around_a_gap_are_two_delimiters(write):
    table, _ = read(write(TABS + "1.5\t\t2.5\n3.5\t4.5\n"))
    np.testing.assert_array_equal(table.numbers("heat")[-2:], [np.nan, 4.5])


def test_a_doubled_tab_far_down_is_seen(write):
    table, _ = read(write(TABS + "1.5\t2.5\t3.5\n" * 3000 + "1.5\t\t2.5\t3.5\n"))
    assert table.numbers("loss")[-1] == 3.5


def test_a_long_preface_does_not_choose_the_delimiter(write):
    rows = "dose;heat;loss\n" + "1,5;2,5;3,5\n" * 900
    table, _ = read(write("A line of prose\n" * 250 + rows))
    assert table.columns == NAMES


def test_a_late_cell_of_text_settles_the_decimal_mark(write):
    table, _ = read(write("size\tcost\n" + "1.250\t€3\n" * 300 + "1.250\t€3,5\n"))
    assert table.numbers("size")[0] == 1250


def test_a_wrong_decimal_mark_is_quoted_as_it_was_typed(write):
    marks = StrEnum("Marks", {"comma": ","})
    table, _ = read(write(TABS), decimal=marks.comma)
    with pytest.raises(DataError, match="with the decimal mark ','; see"):
        table.numbers("dose")


@pytest.mark.parametrize(
    ("declarations", "rows"),
    [("d\td\n\tclass\n", 8), ("discrete\tstring\n", 8), ("c t\tc d\n\tclass\n", 8), ("c\td\n", 9)],
)
def test_declarations_are_told_from_rows_of_letters(write, declarations, rows):
    table, _ = read(write("base\tkind\n" + declarations + "c\td\nt\tc\n" * 4))
    assert len(table) == rows


@pytest.mark.parametrize("label", ["16:00", "Today", "--:--"])
@pytest.mark.parametrize("header", ["date,close,open\n", ""])
def test_a_first_row_with_an_odd_label_is_data(write, label, header):
    days = "".join(f"2024-05-{day},8{day % 3}.5,81.25\n" for day in range(24, 14, -1))
    table, _ = read(write(f"{header}{label},82.86,82.75\n{days}"))
    assert table.has_header == bool(header)
    assert table.numbers(table.columns[1])[0] == 82.86


def test_sections_of_different_widths_are_tables_of_their_own(write):
    text = (
        "Totals\nkind,value,change\nStocks,100,2\nBonds,0,0\nBank,unknown\n\n"
        "Positions\nkind,ticker,shares,price\nStock,Alder,10,5\nStock,Birch,10,5\n\n"
        "Rates\nDollar,150.5,yen\n"
    )
    tables = tables_in(open_file(write(text), ReadOptions(), print), ReadOptions())
    assert [table.layout.lines.tolist() for table in tables] == [[3, 4, 5], [9, 10], [13]]


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("mark", ["# ", "## ", "% "])
@pytest.mark.parametrize("position", [1, 2, 3])
def test_a_labelled_row_that_is_commented_out_is_skipped(write, delimiter, mark, position):
    rows = ["tree,count", "Alder,100", "Cedar,300"]
    rows.insert(position, f"{mark}Birch,200")
    table, said = read(write("\n".join(rows).replace(",", delimiter)))
    assert table.text("tree") == ["Alder", "Cedar"]
    assert f"line {position + 1}" in said


@pytest.mark.parametrize(("label", "is_doubtful"), [("#Birch", True), ("#3 bolt", False)])
def test_a_name_just_behind_a_mark_gets_a_caution(write, label, is_doubtful):
    table, said = read(write(f"tree,count\nAlder,100\n{label},200\nCedar,300\n"))
    assert table.text("tree") == ["Alder", label, "Cedar"]
    assert ("caution: took the # or % on line 3" in said) == is_doubtful


def test_all_labels_may_have_a_space_behind_the_mark(write):
    table, _ = read(write("plot,count\n# 1,100\n# 2,200\n# 3,300\n"))
    assert table.text("plot") == ["# 1", "# 2", "# 3"]
