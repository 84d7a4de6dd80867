"""PDF files, written by hand."""

import zlib

MM = 72 / 25.4
IN_MILLIMETRES = f"{MM} 0 0 {MM} 0 0 cm "
FONT = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"


def stream(content, keys=""):
    packed = zlib.compress(content.encode("latin-1"))
    return f"<< /Length {len(packed)} /Filter /FlateDecode {keys} >>\nstream\n{packed.decode('latin-1')}\nendstream"


def pdf(path, *contents, page="", resources="", catalog="", info="", objects=()):
    """An A4 page for each content. `objects` are numbered from 4."""
    first = 4 + len(objects)
    kids = " ".join(f"{first + 2 * k} 0 R" for k in range(len(contents)))
    bodies = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(contents)} >>",
    ]
    bodies += [f"<< {info} >>", *objects]
    for k, content in enumerate(contents):
        keys = f"/MediaBox [0 0 {210 * MM} {297 * MM}] /Resources << {FONT} {resources} >> {page}"
        bodies += [f"<< /Type /Page /Parent 2 0 R /Contents {first + 2 * k + 1} 0 R {keys} >>", stream(content)]
    text, places = "%PDF-1.6\n", []
    for number, body in enumerate(bodies, 1):
        places.append(f"{len(text):010} 00000 n \n")
        text += f"{number} 0 obj\n{body}\nendobj\n"
    table = f"xref\n0 {len(bodies) + 1}\n0000000000 65535 f \n{''.join(places)}"
    trailer = f"trailer\n<< /Size {len(bodies) + 1} /Root 1 0 R /Info 3 0 R >>\nstartxref\n{len(text)}\n%%EOF\n"
    path.write_bytes((text + table + trailer).encode("latin-1"))
    return path
