"""What the views of a projection share."""

import re
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header

from estimation.engine.text import Notice
from estimation.formats.files import naming, require_size
from estimation.models import Projection
from orphansite.permissions import Access


def projection_page(
    request: HttpRequest,
    access: Access,
    template: str,
    section: str,
    status: int = 200,
    **context: Any,
) -> HttpResponse:
    """`section` is the entry to mark in the side menu."""
    common = {"access": access, "projection": access.projection, "section": section}
    return render(request, template, common | context, status=status)


def file_name(*parts: object) -> str:
    """Letters and digits only, so that no name is a path, a formula or an option."""
    words = [re.sub(r"[\W_]+", "-", str(part))[:60].strip("-") for part in parts]
    return "-".join(word for word in words if word) or "orphansite"


def download(data: bytes, media_type: str, name: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=name) or "attachment"
    return HttpResponse(data, content_type=media_type, headers={"Content-Disposition": disposition})


def uploaded(file: UploadedFile) -> tuple[bytes, str]:
    name = file.name or ""
    with naming(name):
        require_size(file.size or 0)
    return file.read(), name


def this_year_within(years: range) -> int:
    return min(max(timezone.now().year, years[0]), years[-1])


def cell_address(projection: Projection, notice: Notice) -> str:
    if not notice.table:
        return ""
    return f"{reverse('editor', args=[projection.pk, notice.table])}#c{notice.row}_{notice.column}"
