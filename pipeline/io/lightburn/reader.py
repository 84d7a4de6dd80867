"""One LightBurn project in, drafts of its parts out."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pipeline import limits
from pipeline.drawing.content import Content
from pipeline.drawing.diagnostics import remedies
from pipeline.drawing.diagnostics.log import answer
from pipeline.drawing.entities.entity import Affine, Style, moved, pen_in
from pipeline.drawing.reading import Reading
from pipeline.drawing.roles.rules import SWITCHED_OFF, Role, Verdict, as_pattern
from pipeline.errors import InputError
from pipeline.io.artwork import Figure, Layer, content_of
from pipeline.io.files import read_bytes, unicode_text
from pipeline.io.lightburn import shapes
from pipeline.settings import Settings
from pipeline.wording import counted

_PALETTE = bytes.fromhex(
    "000000 0000ff ff0000 00e000 d0d000 ff8000 00e0e0 ff00ff b4b4b4 0000a0 a00000 00a000 a0a000 c08000 00a0ff a000a0 "
    "808080 7d87b9 bb7784 4a6fe3 d33f6a 8cd78c f0b98d f6c4e1 fa9ed4 500a78 b45a00 004754 86fa88 ffdb66 f36926 0c96d9"
)
"""Red, green and blue of each layer. A sheet in these colours falls onto the same layers in LightBurn."""
_FIRST_TOOL_LAYER = 30
_TOOL, _ENGRAVED = Verdict(Role.IGNORE, "a tool layer"), Verdict(Role.MARK, "its mode is Fill")


def read_lightburn(path: Path, settings: Settings) -> Reading:
    """Read a .lbrn or .lbrn2 file. Raises InputError if it cannot be read."""
    data = read_bytes(path, limits.FILE_BYTES)
    text = (unicode_text(data) or data.decode("cp1252", "replace")).strip("\x1a\x00 \t\r\n")
    if (count := text.count("<Shape")) > limits.ENTITIES:
        raise InputError(f"{path}: its {count:,} shapes are past the limit of {limits.ENTITIES:,}; split it")
    try:
        if "<!ENTITY" in text or (root := ElementTree.fromstring(text)).tag != "LightBurnProject":
            raise InputError(f"{path}: this is no LightBurn project; save it again in LightBurn, or export it as DXF")
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: the file is damaged or cut short ({error}); save it again in LightBurn") from None
    return remedies.read(partial(_content, _Project(path, root)), settings)


def _value(setting: Element | None, name: str, default: str) -> str:
    found = None if setting is None else setting.find(name)
    return default if found is None else found.get("Value", default)


def _also_has_a_line(setting: Element) -> bool:
    """Whether a filled layer has a pass along its outlines, which may cut them or only sharpen them."""
    passes = [setting, *(own for own in setting.findall("SubLayer") if _value(own, "doOutput", "1") != "0")]
    return any("Cut" in own.get("type", "Cut") for own in passes)


class _Project:
    """A project's figures as LightBurn shows them, and what it has besides."""

    def __init__(self, path: Path, root: Element) -> None:
        self.path, self.figures = path, list[Figure]()
        self.unread, self.pictures, self.live_texts = Counter[tuple[Layer, str]](), 0, Counter[Layer]()
        self.cut_settings = {_value(setting, "index", "0"): setting for setting in root.findall("CutSetting")}
        self._lists, self._points = shapes.SharedLists(root), 0
        # The file has the machine's coordinates, whose origin may be at the right or at the top.
        x, y = (-1 if root.get(name) == "True" else 1 for name in ("MirrorX", "MirrorY"))
        self._as_shown = Affine.from_axes(x, 1j * y, 0)
        self._visit(root.findall("Shape"), self._as_shown, "0", 0)

    def layer(self, index: str) -> Layer:
        setting, number = self.cut_settings.get(index), int(index)
        is_tool = number >= _FIRST_TOOL_LAYER
        mode = "Tool" if is_tool else "Cut" if setting is None else setting.get("type", "Cut")
        name = " ".join(_value(setting, "name", "").split()) or (f"T{number - 29}" if is_tool else f"C{number:02}")
        verdict = {"Cut": None, "Tool": _TOOL}.get(mode, _ENGRAVED)
        return Layer(name, verdict != _TOOL and _value(setting, "doOutput", "1") == "0", verdict)

    def _visit(self, elements: Sequence[Element], outer: Affine, owner: str, depth: int) -> None:
        if depth > limits.SVG_DEPTH:
            raise InputError(f"{self.path}: its groups are nested past the limit of {limits.SVG_DEPTH}; ungroup them")
        for shape in elements:
            kind, index = shape.get("Type", "shape"), shape.get("CutIndex", owner)
            index = index if index.isdecimal() else "0"
            try:
                place = shapes.transform_of(shape).then(outer)
                if kind == "Group":
                    self._visit([*shape.findall("Children/Shape"), *shape.findall("Shape")], place, index, depth + 1)
                elif outlines := shape.findall("BackupPath/Shape") or shape.findall("BackupPath[@Type]"):
                    self._visit(outlines, self._as_shown, index, depth + 1)
                elif kind == "Bitmap":
                    self.pictures += 1
                else:
                    self._add(shape, place, index)
            except InputError:
                raise
            except (ValueError, LookupError, ArithmeticError) as error:
                self.unread[self.layer(index), f"{kind} ({error})"] += 1

    def _add(self, shape: Element, place: Affine, index: str) -> None:
        at, layer = 3 * (int(index) % (len(_PALETTE) // 3)), self.layer(index)
        style = Style("", pen=pen_in(int.from_bytes(_PALETTE[at : at + 3])))
        if shape.get("Type") == "Text":
            self.live_texts[layer] += 1
            place = self._as_shown.then(place)  # Text is laid out to read as it is shown.
        entities = [image for entity in shapes.entities_of(shape, self._lists, style) for image in moved(entity, place)]
        self._points += sum(len(entity.points) for entity in entities)
        if self._points > limits.POINTS:
            raise InputError(f"{self.path}: it has more than the limit of {limits.POINTS:,} points; split the drawing")
        self.figures.append(Figure(entities, layer))


def _content(project: _Project, settings: Settings) -> Content:
    content = content_of(project.path, project.figures, settings)
    log, verdicts = content.log, dict(content.uses.keys())
    content.annotations["bitmap"] += project.pictures
    for (layer, what), count in project.unread.items():
        is_left_out = layer.is_off or layer.verdict == _TOOL or verdicts.get(layer.name, _ENGRAVED).role == Role.IGNORE
        (content.annotations if is_left_out else content.unread)[what] += count
    for layer, count in project.live_texts.items():
        if verdicts.get(layer.name, _TOOL).role == Role.CUT:
            message = (
                f"{counted(count, 'text')} on the cut layer {layer.name} cannot be cut, since the file has no outlines"
            )
            log.warn("entity-unread", f"{message}; convert it to a path in LightBurn", left_out=count)
        else:
            log.note("live-text", "its text loses its font; convert it to a path in LightBurn to keep that")
    cut = [as_pattern(name) for name, verdict in verdicts.items() if verdict.role == Role.CUT]
    for layer in dict.fromkeys(figure.layer for figure in project.figures):
        # A job that is cut in stages is often saved with some of its layers off.
        if not layer.verdict and (count := content.uses[layer.name, SWITCHED_OFF]) and not settings.layers:
            message = f"the output of layer {layer.name} is off, so its {counted(count, 'shape')} are left out"
            leave = answer("Leave it out", ignore_layers=as_pattern(layer.name), confirms=True)
            log.warn(
                "layer-left-out",
                message,
                answer("Cut it too", layers=[*cut, as_pattern(layer.name)]),
                leave,
                left_out=count,
            )
    for index, setting in project.cut_settings.items():
        layer = project.layer(index if index.isdecimal() else "0")
        if _also_has_a_line(setting) and content.uses[layer.name, _ENGRAVED]:
            log.warn(
                "fill-role",
                f"layer {layer.name} is filled and then gone over with a line, and was read as engraving",
                answer("Cut it", layers=[*cut, as_pattern(layer.name)]),
                answer("Keep it as engraving", mark_layers=as_pattern(layer.name), confirms=True),
            )
    if any(float(_value(setting, "kerf", "0")) for setting in project.cut_settings.values()):
        log.note("kerf-offset", "a layer has a kerf offset, which is not applied; set it again when you cut")
    return content
