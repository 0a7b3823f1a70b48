"""A planner's logo, and a map, as PNG pictures."""

import io
import warnings

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageDraw, ImageFont, ImageOps

from estimation.engine.arrays import Array
from estimation.engine.text import InputError, _
from estimation.reports.charts.style import INK, QUIET, luminance
from estimation.reports.districts.drawing import centre
from estimation.reports.document.blocks import Map

MOST_LOGO_BYTES = 5_000_000
_MOST_LOGO_PIXELS, _LOGO_SIDE = 25_000_000, 600
_MAP_SIDE, _SMOOTHING = 1300, 2
_NUMBER_SIZE, _MOST_NUMBERED = 33 * _SMOOTHING, 80
_DARK = 0.25  # A luminance, below which white reads better than ink.
_UNREADABLE = _("This is not a picture that can be read. Save it as PNG or JPEG.")


def _png(picture: Image.Image) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "PNG")
    return buffer.getvalue()


def read_logo(data: bytes) -> bytes:
    """Any usual picture, as a small PNG with nothing else in it."""
    too_large = InputError(_("A logo may have up to 5 MB and 25 million pixels."))
    if len(data) > MOST_LOGO_BYTES:
        raise too_large
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            opened = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF", "BMP", "WEBP"))
        if opened.width * opened.height > _MOST_LOGO_PIXELS:
            raise Image.DecompressionBombError
        picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(_UNREADABLE) from None
    picture.thumbnail((_LOGO_SIDE, _LOGO_SIDE))
    picture.info.clear()
    return _png(picture)


def require_png(data: bytes) -> None:
    """Of a stored logo, which may come from someone else's export."""
    read_logo(data)
    if Image.open(io.BytesIO(data)).format != "PNG":
        raise InputError(_UNREADABLE)


def size_of(png: bytes) -> tuple[int, int]:
    return Image.open(io.BytesIO(png)).size


def fitted(png: bytes, width: int, height: int) -> tuple[int, int]:
    """The picture's largest size within a box, in the box's units."""
    across, down = size_of(png)
    scale = min(width / across, height / down)
    return round(across * scale), round(down * scale)


def _box(points: Array) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
    """The corners of the pixels that hold them."""
    return points.min(axis=0).astype(int), points.max(axis=0).astype(int) + 2


def map_png(block: Map) -> bytes:
    """Areas carry their numbers. Names and the key are left to the document, as text."""
    shown, scale, margin = block.shown, _SMOOTHING * _MAP_SIDE, 16 * _SMOOTHING
    size = (int(shown.width * scale) + 2 * margin, int(shown.height * scale) + 2 * margin)
    picture = Image.new("RGB", size, "white")
    pen = ImageDraw.Draw(picture)
    outlines = [[ring * scale + margin for ring in region.rings] for region in shown.regions]
    for region, rings in zip(shown.regions, outlines, strict=True):
        corner, far = _box(np.concatenate(rings))
        inside = Image.new("1", tuple((far - corner).tolist()))
        for ring in rings:  # A ring within another is a hole.
            start, stop = _box(ring)
            box = tuple(np.concatenate([start - corner, stop - corner]).tolist())
            own = Image.new("1", tuple((stop - start).tolist()))
            ImageDraw.Draw(own).polygon((ring - start).ravel().tolist(), fill=1)
            inside.paste(ImageChops.logical_xor(inside.crop(box), own), box)
        picture.paste(region.colour, tuple(corner.tolist()), inside)
    for ring in (ring for rings in outlines for ring in rings):
        pen.line(np.vstack([ring, ring[:1]]).ravel().tolist(), QUIET, _SMOOTHING + 1)
    font = ImageFont.load_default(_NUMBER_SIZE)
    for region in shown.regions if is_numbered(block) else ():
        x, y = (centre(region.rings) * scale + margin).tolist()
        ink = "white" if luminance(region.colour) < _DARK else INK
        pen.text((x, y), str(block.places[region.position]), ink, font, "mm", stroke_width=1)
    return _png(picture.reduce(_SMOOTHING))


def is_numbered(block: Map) -> bool:
    return len(block.shown.regions) <= _MOST_NUMBERED


def map_note(block: Map) -> str:
    numbers = _("Each area has its number from the table.") if is_numbered(block) else ""
    return f"{numbers} {block.note}".strip()
