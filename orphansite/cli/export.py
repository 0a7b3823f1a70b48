"""`orphansite export`: a projection as an export, a Spectrum file, or a workbook of its inputs."""

import sys
from argparse import Namespace
from pathlib import Path

from estimation import api
from estimation.engine.text import InputError, _, joined
from estimation.formats.exports import EXPORTS
from estimation.formats.spectrum.writer import MissingOriginalError
from orphansite.cli.printing import print_warnings
from orphansite.cli.sources import read, reading, require_apart, with_tables, with_workbook


def run(options: Namespace) -> None:
    output = Path(options.output)
    if output.suffix.lower() not in EXPORTS:
        problem = _("The name must end in .orphansite, .PJNZ or .xlsx.")
        raise InputError(problem).within(options.output)
    tables = [assignment.partition("=")[2] for assignment in options.table]
    require_apart(options.output, options.source, options.original, options.workbook, *tables)
    with reading() as remarks:
        inputs = read(options.source, options)
        if options.original:
            inputs = api.with_original(inputs, options.original)
        inputs = with_tables(with_workbook(inputs, options), options, options.table)
        try:
            api.export(inputs, output)
        except MissingOriginalError as error:
            raise InputError(joined([error.text, _("Give it with --original.")], " ")) from None
        except OSError as error:
            problem = _("The file cannot be written ({cause}).").format(cause=error.strerror)
            raise InputError(problem).within(options.output) from None
    print_warnings(remarks)
    print(_("Written to {file}.").format(file=options.output), file=sys.stderr)
