"""LightBurn projects, written by hand."""


def setting(index, mode="Cut", **values):
    return (
        f'<CutSetting type="{mode}">'
        + "".join(f'<{k} Value="{v}"/>' for k, v in {"index": index, **values}.items())
        + "</CutSetting>"
    )


OUTPUT_OFF = setting(1, doOutput=0)


def shape(kind, attributes="", inner="", transform="1 0 0 1 0 0", layer=0):
    return f'<Shape Type="{kind}" CutIndex="{layer}" {attributes}><XForm>{transform}</XForm>{inner}</Shape>'


def rect(width, height, x=0, y=0, layer=0, radius=0):
    return shape("Rect", f'W="{width}" H="{height}" Cr="{radius}"', transform=f"1 0 0 1 {x} {y}", layer=layer)


def project(path, shapes, settings="", root=""):
    head = '<?xml version="1.0" encoding="UTF-8"?>\n'
    path.write_text(f'{head}<LightBurnProject FormatVersion="1" {root}>{settings}{shapes}</LightBurnProject>', "utf-8")
    return path
