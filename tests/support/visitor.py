"""A planner who uses a running site over HTTP, without a browser."""

import csv
import io
import json
import re
import urllib.error
import urllib.request
import uuid
from html import unescape
from http.cookiejar import CookieJar
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.support.servers import wait_for

PASSWORD = "a long test phrase"
_BOUNDARY = uuid.uuid4().hex


def hidden_fields(html):
    found = re.findall(r'<input type="hidden" name="([^"]+)"(?: value="([^"]*)")?', html)
    return {name: unescape(value) for name, value in found}


def _multipart(fields):
    body = b""
    pairs = [
        (name, value)
        for name, given in fields.items()
        for value in (given if isinstance(given, list) else [given])
    ]
    for name, value in pairs:
        is_file = isinstance(value, Path)
        label = f'name="{name}"' + (f'; filename="{value.name}"' if is_file else "")
        body += f"--{_BOUNDARY}\r\nContent-Disposition: form-data; {label}\r\n\r\n".encode()
        body += (value.read_bytes() if is_file else str(value).encode()) + b"\r\n"
    return body + f"--{_BOUNDARY}--\r\n".encode()


class Answer(NamedTuple):
    status: int
    path: str
    body: bytes

    @property
    def text(self):
        return self.body.decode("utf-8-sig")

    def json(self):
        return json.loads(self.body)


class Visitor:
    def __init__(self, address):
        self.address, self.cookies = address, CookieJar()
        handlers = urllib.request.HTTPCookieProcessor(self.cookies), urllib.request.ProxyHandler({})
        self._opener = urllib.request.build_opener(*handlers)

    def get(self, path, data=None, headers=None):
        request = urllib.request.Request(self.address + path, data, headers or {})
        try:
            response = self._opener.open(request, timeout=60)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return Answer(response.status, urlsplit(response.url).path, response.read())

    def post(self, path, fields, accept="text/html"):
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        kind = f"multipart/form-data; boundary={_BOUNDARY}"
        body = _multipart(fields | {"csrfmiddlewaretoken": token})
        return self.get(path, body, {"Content-Type": kind, "Accept": accept})

    def submit(self, path, **fields):
        return self.post(path, hidden_fields(self.get(path).text) | fields)

    def set_up(self, **extra):
        answer = self.submit("/setup/", username="first", password=PASSWORD, team="Team", **extra)
        assert answer.path == "/", answer.text
        return self

    def sign_in(self, username="first"):
        assert self.submit("/sign-in/", username=username, password=PASSWORD).path == "/"
        return self

    def invite(self, username, role=2):
        team = re.search(r'href="(/teams/[\w-]+/)"', self.get("/teams/").text)[1]
        link = re.search(r"/join/[\w-]+/", self.post(f"{team}invitations/", {"role": role}).text)[0]
        colleague = Visitor(self.address)
        assert colleague.submit(link, username=username, password=PASSWORD).path == "/"
        return colleague

    def open_example(self):
        return self.submit("/new/example/", id=str(uuid.uuid4())).path

    def upload(self, path):
        return self.submit("/new/file/", file=Path(path)).path

    def editor_form(self, projection, key):
        return hidden_fields(self.get(f"{projection}inputs/{key}/").text)

    def save(self, projection, key, form=None, **cells):
        fields = (form or self.editor_form(projection, key)) | cells | {"action": "save"}
        return self.post(f"{projection}inputs/{key}/", fields, "application/json").json()

    def table(self, projection, key):
        text = self.get(f"{projection}inputs/{key}/table.csv").text
        return list(csv.DictReader(io.StringIO(text)))

    def standing(self, projection):
        return self.get(f"{projection}inputs/incidence/result").json()

    def wait(self, projection):
        """The standing once nothing is left to run."""
        return wait_for(lambda: not (now := self.standing(projection))["waiting"] and now)

    def wait_for_results(self, projection):
        standing = self.wait(projection)
        assert (standing["stage"], standing["isOld"]) == ("", False)
        return standing
