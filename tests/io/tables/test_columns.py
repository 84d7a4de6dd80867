"""Which column is what: the guess, how it is shown, how it is overruled, and when it is a question."""

import json
import re
import shlex

import pytest

import pipeline
from pipeline.io.tables.columns.headings import Heading, vocabulary
from tests.drawings import Sketch, box, codes, rows, table
from tests.io.tables.reading import panels, remedies, roles

SIDE = ("side", 2, 720, 560, "", 18)


def test_inspect_shows_the_role_of_every_column(command, tmp_path):
    job = table(tmp_path / "job.csv", "Teil;Länge;Breite;Anzahl;Raum", "side;720;560;2;hall")
    stock = table(tmp_path / "stock.csv", "A,B2,Price", "2800,2070,50")
    options = "--stock", stock, "--stock-columns", "A=length,B2=width"
    assert json.loads(command("inspect", job, "--json", *options).stdout)["columns"] == {
        "stock.csv": {"A": "length", "B2": "width", "Price": "cost"},
        "job.csv": {"Teil": "name", "Länge": "length", "Breite": "width", "Anzahl": "quantity", "Raum": "note"},
    }
    assert re.search(r"job\.csv +Anzahl +quantity +its heading", command("inspect", job).stdout)


@pytest.mark.parametrize(
    "columns",
    [
        "Pos=name,A=length,Maß 2=width,n=quantity,s=thickness",
        ["pos=NAME", "a=length, mass 2 = width", "4=qty", "s=thickness"],
        {"Pos": "name", "A": "length", "Maß 2": "width", "n": "quantity", "s": "thickness"},
        "name,length,width,quantity,thickness",
        ["name", "length", "width", "quantity", "thickness"],
        ["n=length", "Pos=name,A=length,Maß 2=width,n=quantity,s=thickness"],
    ],
)
def test_columns_are_named_by_heading_number_or_order(inspect, columns):
    job = inspect("Order 17", "Pos,A,Maß 2 (mm),n,s", "side,720,560,2,18", columns=columns)
    assert (panels(job), job.warnings) == ([SIDE], ())


def test_heading_may_hold_commas_brackets_and_equals_signs(inspect):
    header = '"Maß A, cm";Maß B;Qty;"Turn (0 = no, 1 = yes)"'
    job = inspect(header, "72;56;1;0", columns="Maß A, cm=length,Maß B=width,Turn (0 = no, 1 = yes)=can-rotate")
    assert (panels(job)[0][2:4], job.parts[0].rotations) == ((720, 560), (0,))


def test_named_role_wins_over_a_heading_and_ends_the_doubt(inspect):
    lines = "name,length,width,qty,Finished width,material,Colour", "a,720,560,1,564,oak,red"
    job = inspect(*lines, columns="Finished width=width,material=note,Colour=-")
    assert (panels(job), job.warnings) == ([("a", 1, 720, 564, "", None)], ())
    assert dict(job.parts[0].details) == {"width": "560", "material": "oak"}


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("above", [[], ["sep=X"], ["Kitchen"], ["Kitchen", "aXbXcXdXeXf"]])
def test_list_without_a_header_takes_its_roles_in_order(inspect, delimiter, above):
    decimal = "720.5" if delimiter == "," else "720,5"
    lines = [*above, f"7XsideX{decimal}X560X2X18", "8XtopX500X300X1X18"]
    job = inspect(*(line.replace("X", delimiter) for line in lines), columns="-,name,length,width,quantity,thickness")
    assert panels(job) == [("side", 2, 720.5, 560, "", 18), ("top", 1, 500, 300, "", 18)]


def test_first_row_with_a_slip_in_it_is_no_header(inspect):
    with pytest.raises(pipeline.InputError, match="line 1: length '72O'"):
        inspect("side,72O,560,2", "top,500,300,1", columns="name,length,width,quantity")


def test_roles_in_order_are_for_the_list_that_has_no_header(tmp_path):
    lists = table(tmp_path / "a.csv", "2,720,560"), table(tmp_path / "b.csv", "length,width,qty", "500,300,4")
    job = pipeline.inspect(lists, columns="quantity,length,width")
    assert ([row[1:4] for row in panels(job)], job.warnings) == ([(2, 720, 560), (4, 500, 300)], ())


@pytest.mark.parametrize(
    ("lines", "lacks", "shown"),
    [
        (["Teil;Länge;Breite;Stückl.", "side;720;560;2"], "the quantity", "'Teil', 'Länge', 'Breite', 'Stückl.'"),
        (["Order 17", "name,A,B2,qty", "side,720,560,2"], "the length or the width", "'name', 'A', 'B2', 'qty'"),
        (["1;job;side;720;560;2", "2;job;top;500;300;1"], "the length or the width or the quantity", "'side', '720'"),
    ],
)
def test_list_that_cannot_be_read_says_what_it_lacks_and_its_remedy_works(inspect, lines, lacks, shown):
    with pytest.raises(pipeline.InputError, match=f"list.csv.*no column is known to be {lacks},") as raised:
        inspect(*lines)
    assert shown in str(raised.value)
    (remedy,) = shlex.split(re.search(r"as in --columns.([^;]*)", str(raised.value))[1])
    assert panels(inspect(*lines, columns=remedy))[0][:4] == ("side", 2, 720, 560)


def test_list_of_single_parts_needs_no_quantity_if_the_user_says_so(inspect):
    lines = "name,length,width", "side,720,560", "side,720,560"
    with pytest.raises(pipeline.InputError, match="--columns none=quantity"):
        inspect(*lines)
    job = inspect(*lines, columns="none=quantity")
    assert (panels(job)[0][:2], job.warnings) == (("side", 2), ())


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("a=lenght", "'lenght' is no role"),
        ("length,length,qty", "two columns are the length"),
        ("a=b,c", "not HEADING"),
    ],
)
def test_senseless_naming_is_refused(inspect, columns, words):
    with pytest.raises(pipeline.OptionError, match=f"--columns: .*{words}"):
        inspect("length,width,qty", "720,560,2", columns=columns)


def test_naming_that_matches_nothing_is_a_warning(inspect, sketch):
    assert codes(inspect("length,width,qty", "720,560,2", columns="Sorte=material").warnings) == {"no-such-column"}
    for options in ({"columns": "length,width,quantity"}, {"stock_columns": "A=length"}):
        assert codes(pipeline.inspect(sketch.plate().save(), **options).warnings) == {"no-such-column"}


def test_two_columns_of_one_heading_are_told_apart_by_number(inspect):
    lines = "length,width,length,width,qty", "720,560,716,558,1"
    with pytest.raises(pipeline.InputError, match=r"two columns are headed 'length'.*--columns 1=length or 3=length"):
        inspect(*lines)
    assert panels(inspect(*lines, columns="3=length,4=width"))[0][2:4] == (716, 558)


@pytest.mark.parametrize(
    "header",
    [
        "Length - raw;Width - raw;Length;Width",
        "Cut length;Cut width;Finished length;Finished width",
        "Length (cut);Width (cut);Length (finished);Width (finished)",
        "Length;Width;Net length;Net width",
        "Zuschnittlänge;Zuschnittbreite;Fertiglänge;Fertigbreite",
        "Rohlänge [mm];Rohbreite [mm];Länge [mm];Breite [mm]",
        "Longueur débit;Largeur débit;Longueur finie;Largeur finie",
        "Пильная длина;Пильная ширина;Длина;Ширина",
        "Cut W;Cut H;W;H",
        "Part cut length;Part cut width;Part length;Part width",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 3, 0, 1), (3, 1, 2, 0)])
def test_raw_size_is_cut_and_the_finished_one_is_kept(inspect, header, order):
    cells = header.split(";"), ["716", "558", "720", "560"]
    job = inspect(*(";".join([*(row[k] for k in order), last]) for row, last in zip(cells, ("Qty", "2"), strict=True)))
    assert (panels(job)[0][2:4], job.parts[0].finished_size, job.warnings) == ((716, 558), (720, 560), ())


@pytest.mark.parametrize(
    "lines",
    [
        ("name,qty,length,width,height", "side,2,720,560,18"),
        ("name,qty,length,height,width", "side,2,720,560,18"),
        ("name,qty,length,width,height", "side,2,18,720,560"),
        ("name,qty,Breite,Höhe,Tiefe", "side,2,720,560,18"),
        ("name,qty,L,B,D", "side,2,720,560,18"),
        ("name,qty,L,W,T", "side,2,720,560,18"),
        ("name,qty,length,width,height,thickness", "side,2,720,18,560,18"),
        ("name,qty,length (cm),width (cm),height (mm)", "side,2,72,56,18"),
        ("name,qty,dimensions", "side,2,720 x 560 x 18"),
    ],
)
def test_least_of_three_sizes_is_the_thickness(inspect, lines):
    job = inspect(*lines)
    assert (panels(job), job.warnings) == ([SIDE], ())


def test_least_of_three_sizes_is_found_row_by_row_and_shown(inspect):
    job = inspect("name,qty,width,height,depth", "side,2,18,720,560", "shelf,1,564,18,540", "back,1,600,720,6")
    assert [row[2:] for row in panels(job)] == [(720, 560, "", 18), (564, 540, "", 18), (600, 720, "", 6)]
    assert roles(inspect("length,height,width,qty", "720,560,18,2")) == {
        "length": "length",
        "height": "width",
        "width": "thickness",
        "qty": "quantity",
    }


def test_row_that_lacks_one_of_three_sizes_is_no_strip(inspect):
    lines = "length,width,height,qty", "720,18,560,2", "500,300,,1"
    assert panels(inspect(*lines))[1][2:] == (500, 300, "", None)
    with pytest.raises(pipeline.InputError, match=r"line 4: .*18 mm may be its thickness"):
        inspect(*lines, "720,18,,1")


def test_stock_list_has_three_sizes_too(tmp_path):
    job = table(tmp_path / "job.csv", "length,width,qty,thickness", "500,300,1,18")
    for header, thin in (("name,length,width,height", "thin,2800,2070,4"), ("name,size", "thin,2800x2070x4")):
        with pytest.raises(pipeline.InputError, match=r"no stock of 18 mm .* the stock has 4 mm"):
            pipeline.nest(job, stock=table(tmp_path / "stock.csv", header, thin), effort=0)


@pytest.mark.parametrize(
    ("lines", "mended"),
    [
        (("Werkstoffsorte", "oak", "ash"), [(720, 560, "oak", None), (500, 300, "ash", None)]),
        (("Rohmaterial Nr", "4711", "4711"), [(720, 560, "4711", None), (500, 300, "4711", None)]),
        (("Malzemesi?", "MDF 18", "oak"), [(720, 560, "MDF 18", None), (500, 300, "oak", None)]),
        (("Zzz", "Birch ply", "MDF"), [(720, 560, "Birch ply", None), (500, 300, "MDF", None)]),
        (("Dekor", "W980", "U708"), [(720, 560, "W980", None), (500, 300, "U708", None)]),
        (("material,Colour", "mfc,red", "mfc,white"), [(720, 560, "mfc red", None), (500, 300, "mfc white", None)]),
        (("Nenndicke", "3", "5"), [(720, 560, "", 3), (500, 300, "", 5)]),
        (("Zzz", "18", "6"), [(720, 560, "", 18), (500, 300, "", 6)]),
        (("Length incl. lipping", "724", "500"), [(724, 560, "", None), (500, 300, "", None)]),
        (("Cutting length", "716", "496"), [(716, 560, "", None), (496, 300, "", None)]),
        (("Zzz (mm)", "716", "496"), [(716, 560, "", None), (496, 300, "", None)]),
    ],
)
def test_unknown_column_that_could_change_a_cut_is_a_warning_with_remedies(inspect, lines, mended):
    lines = [f"{start},{end}" for start, end in zip(("length,width,qty", "720,560,2", "500,300,1"), lines, strict=True)]
    as_read = inspect(*lines)
    assert codes(as_read.warnings) == {"column-role"}
    first, *_, last = (inspect(*lines, **options) for options in remedies(as_read))
    assert ([row[2:] for row in panels(first)], first.warnings) == (mended, ())
    assert (panels(last), last.warnings) == (panels(as_read), ())


@pytest.mark.parametrize(
    "lines",
    [
        ("Total qty", "6", "3"),
        ("Grain orientation", "L", "W"),
        ("Rotation possible", "no", "yes"),
        ("Long Expansion", "5", "0"),
        ("height,thickness", "400,18", "300,18"),
        ("height", "600", "400"),
        ("L1", "300", "250"),
    ],
)
def test_every_remedy_settles_a_doubt_about_a_column(inspect, lines):
    lines = [f"{start},{end}" for start, end in zip(("length,width,qty", "720,560,2", "500,300,1"), lines, strict=True)]
    assert codes((as_read := inspect(*lines)).warnings) == {"column-role"}
    assert not inspect(*lines, **remedies(as_read)[-1]).warnings


def test_narrow_strip_among_boards_and_a_thickness_that_is_a_side_are_questions(inspect):
    lines = "length,width,height,qty", "720,560,18,2", "500,300,18,1", "600,12,18,1"
    assert panels(job := inspect(*lines))[2][2:] == (600, 18, "", 12)
    assert panels(inspect(*lines, **remedies(job)[0]))[2][2:] == (600, 12, "", 18)
    lines = "length,width,thickness,qty", "720,18,560,2"
    assert panels(job := inspect(*lines))[0][2:] == (720, 560, "", 18)
    assert panels(inspect(*lines, **remedies(job)[0]))[0][2:] == (720, 18, "", 560)


@pytest.mark.parametrize(
    "lines",
    [
        ("Notes", "sand it", "oak edge"),
        ("Pos", "18", "19"),
        ("priority", "3", "12"),
        ("Cabinet", "1", "2"),
        ("Colour", "white", "white"),
        ("Finish", "oil", "paint"),
        ("material,Colour", "oak,brown", "mfc,white"),
        ("material,Material description,Description", "oak,solid,an oak door", "mfc,faced,MDF shelf"),
        ("Weight,Area,Price,Amount", "4,0.4,18,36", "12,0.15,6,6"),
        ("Edge length,Edge thickness,Edge material", "1280,2,ABS", "800,1,oak"),
        ("Cutting Length-Outer,Bend Allowance", "2560,0.5", "1600,0.5"),
        ("Length (in)", "28.35", "19.69"),
        ("Size", "M", "L"),
        ("Type", "Hardware", "Door"),
        ("Long Expansion", "0", "0"),
        ("thickness,height", "18,18", "18,"),
    ],
)
def test_column_that_changes_no_cut_is_no_warning(inspect, lines):
    starts = "length (mm),width,qty", "720,560,2", "500,300,1"
    job = inspect(*(f"{start},{end}" for start, end in zip(starts, lines, strict=True)))
    assert ([row[1:4] for row in panels(job)], job.warnings) == ([(2, 720, 560), (1, 500, 300)], ())


def test_sizes_beside_a_drawing_raise_no_doubt(inspect, tmp_path):
    Sketch(tmp_path / "a.dxf").ring(box(100, 50)).save()
    assert not inspect("file,qty,Bend length,Developed length", "a.dxf,1,50,100").warnings
    with pytest.raises(pipeline.InputError, match=r"no file Kitchen/Base; .* --columns Path=note"):
        inspect("Path,length,width,qty", "Kitchen/Base,720,560,1")


def test_code_for_turning_is_no_angle(inspect):
    legend = "Can Rotate (0 = No / 1 = Yes / 2 = Same As Material)"
    cells = "0", "1", "2", "NoRotation", "AllowRotation", "AllowIfNoGrain"
    job = inspect(f"length,width,qty,{legend}", *(f"{700 + k},300,1,{cell}" for k, cell in enumerate(cells)))
    assert [part.rotations for part in job.parts] == [(0,), None, (0, 180)] * 2
    for heading, code in (("can rotate", 3), ("rotation", 2)):
        with pytest.raises(pipeline.InputError, match=f"line 2: rotations '{code}' looks like a code"):
            inspect(f"length,width,qty,{heading}", f"700,300,1,{code}")


def test_grain_that_names_no_side_says_which_was_taken(inspect):
    lines = "width,height,qty,grain", "400,700,1,yes"
    job = inspect(*lines)
    assert (job.parts[0].grain, "along its width of 400 mm" in job.warnings[0].message) == (0, True)
    assert [(panels(j)[0][2], j.parts[0].grain, j.warnings) for j in (inspect(*lines, **r) for r in remedies(job))] == [
        (700, 0, ()),
        (400, 0, ()),
    ]
    for lines, is_told in ((("length,width", "400,700"), True), (("length,width", "700,400"), False)):
        job = inspect(lines[0] + ",qty,grain", lines[1] + ",1,yes")
        assert (job.warnings, "grain-side" in codes(job.notes)) == ((), is_told)


def test_text_that_would_pass_for_a_size_stays_text_in_the_lists_that_are_left(tmp_path):
    job = table(tmp_path / "job.csv", "length,width,qty,Height,Room", "500,300,2,720,hall")
    pipeline.nest(job, tmp_path / "out", sheet="500x300:1", partial=True, columns="Height=note", effort=0)
    assert rows(tmp_path / "out/parts-left.csv")[0]["Room"] == "hall"
    left = pipeline.inspect(tmp_path / "out/parts-left.csv")
    assert (panels(left)[0][1:], left.warnings) == ((1, 500, 300, "", None), ())
    assert dict(left.parts[0].details) == {"Height": "720", "Room": "hall"}


@pytest.mark.parametrize("kind", ["job", "stock"])
def test_every_role_is_its_own_heading_and_is_in_the_manual(kind, pytestconfig):
    manual = "".join((pytestconfig.rootpath / f"docs/{page}.md").read_text("utf-8") for page in ("job-lists", "stock"))
    for role in set(vocabulary(kind).headings) - {"band"}:
        assert role in vocabulary(kind).meanings(Heading.of(role))
        assert f"`{role}`" in manual or role.startswith(("raw ", "finished ", "edge "))
