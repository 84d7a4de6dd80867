"""Actions that overrule how a drawing is read. Each is a reading option in its rows of the job list."""

from collections.abc import Sequence

from pipeline.drawing.pointing.places import LINE_OPTIONS, REGION_OPTIONS
from pipeline.errors import InputError
from pipeline.web.actions.context import Context, action
from pipeline.web.jobs import choices, names
from pipeline.web.jobs.rows import PART_FOLDER, PartRow

_AREA_OPTIONS = ("only_area", "ignore_area", "mark_area")


def _rows_of(context: Context, file: str) -> list[PartRow]:
    if file not in (known := context.drawings.files()):
        raise InputError(f"{file} is no longer in the job; reload the page")
    return known[file]


def _read_with(context: Context, file: str, options: Sequence[str]) -> None:
    before = context.drawings.reading(file, _rows_of(context, file))
    context.messages += context.drawings.read_again(file, before, options)


@action("remove a drawing", shows_drawings=True)
def remove_file(context: Context, file: str) -> None:
    """Remove a drawing's rows, and the job's copy of it."""
    job, context.label = context.job, f"remove {file}"
    job.parts = [row for row in job.parts if row.file != file]
    job.waiting.pop(file, None)
    job.unseen.pop(file, None)
    job.listed = [listed for listed in job.listed if listed != file]
    job.save()  # A crash must not leave a list that names a drawing that is gone.
    (job.folder / PART_FOLDER / names.safe_name(file)).unlink(missing_ok=True)


@action("bring back removed parts", shows_drawings=True)
def restore(context: Context, file: str) -> None:
    """Bring back the parts of a drawing that were removed."""
    _rows_of(context, file)
    context.drawings.restore(file)


@action("answer a doubt", shows_drawings=True)
def remedy(context: Context, file: str, options: list[str]) -> None:
    """Read a drawing again with a remedy's options added."""
    _read_with(context, file, choices.with_remedy(_rows_of(context, file)[0].options, options))


@action("change a scale or the pages", shows_drawings=True)
def reading_option(context: Context, file: str, name: str, text: str) -> None:
    """Read a drawing again with this in place of what the option was; an empty text is its default."""
    words = _rows_of(context, file)[0].options
    kept = [word for word in choices.without(words, ()) if not word.startswith(f"--{name}=")]
    _read_with(context, file, choices.with_remedy(kept, [f"--{name}={text.strip()}"] if text.strip() else []))


@action("take back an answer", shows_drawings=True)
def take_back(context: Context, file: str, options: list[str]) -> None:
    """Read a drawing again without these of its options."""
    _read_with(context, file, choices.without(_rows_of(context, file)[0].options, options))


@action("change a role", shows_drawings=True)
def role(context: Context, file: str, kind: str, name: str, role: str) -> None:
    """Read a drawing again with one layer or colour to be cut, marked or ignored."""
    rows = _rows_of(context, file)
    uses, context.label = context.drawings.reading(file, rows)[kind], f"{role} {name}"
    _read_with(context, file, choices.with_role(rows[0].options, kind, name, role, uses))


@action("point at the drawing", shows_drawings=True)
def point(context: Context, file: str, option: str, place: list[float]) -> None:
    """Read a drawing again with an option that points at a place or an area, in the drawing's own unit."""
    _rows_of(context, file)
    if option not in (*REGION_OPTIONS, *LINE_OPTIONS, *_AREA_OPTIONS):
        raise InputError(f"{option} points at nothing; reload the page")
    word = f"--{option.replace('_', '-')}={','.join(f'{value + 0.0:.12g}' for value in place)}"
    _read_with(context, file, context.drawings.with_pointer(file, word))
    context.messages.clear()  # The picture shows what has come and gone.
