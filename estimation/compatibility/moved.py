"""Where released modules and names are now.

A key is an old module, or "module:name". A module's value lists the modules in which its names are
looked up, in order. A name's value is its new "module:name".
"""

MOVED = {
    "estimation.charts": "estimation.reports.charts",
    "estimation.charts.by_year": "estimation.reports.charts.by_year",
    "estimation.charts.pyramid": "estimation.reports.charts.pyramid",
    "estimation.charts.style": "estimation.reports.charts.style",
    "estimation.charts.style:hatch": "estimation.compatibility.retired:hatch",
    "estimation.charts.tornado": "estimation.reports.charts.tornado",
    "estimation.charts.waterfall": "estimation.reports.charts.waterfall",
    "estimation.engine.age_labels": "estimation.engine.inputs.age_labels",
    "estimation.engine.aggregation": "estimation.engine.analysis.aggregation",
    "estimation.engine.agreement": "estimation.engine.analysis.agreement",
    "estimation.engine.aim": "estimation.engine.models.aim",
    "estimation.engine.aim.adults": "estimation.engine.models.aim.adults",
    "estimation.engine.aim.births": "estimation.engine.models.aim.births",
    "estimation.engine.aim.children": "estimation.engine.models.aim.children",
    "estimation.engine.aim.parameters": "estimation.engine.models.aim.parameters",
    "estimation.engine.aim.run": "estimation.engine.models.aim.run",
    "estimation.engine.aim.starting": "estimation.engine.models.aim.starting",
    "estimation.engine.aim.state": "estimation.engine.models.aim.state",
    "estimation.engine.aim.year": "estimation.engine.models.aim.year",
    "estimation.engine.comparison": "estimation.reports.comparison",
    "estimation.engine.counterfactuals": "estimation.engine.scenarios.counterfactuals",
    "estimation.engine.coverage": "estimation.engine.editing.coverage",
    "estimation.engine.demography.fit": (
        "estimation.engine.editing.country_fit estimation.compatibility.retired"
    ),
    "estimation.engine.demography.fit:country_doubts": (
        "estimation.engine.inputs.checks:country_checks"
    ),
    "estimation.engine.demography.setup": "estimation.engine.editing.country_setup",
    "estimation.engine.demography.setup:un_tables": "estimation.engine.inputs:Inputs.un_tables",
    "estimation.engine.demography.setup:with_last_year": (
        "estimation.engine.inputs:Inputs.with_last_year"
    ),
    "estimation.engine.derived": "estimation.engine.impacts",
    "estimation.engine.derived.care": "estimation.engine.impacts.care",
    "estimation.engine.derived.mortality": "estimation.engine.impacts.mortality",
    "estimation.engine.derived.support": "estimation.engine.impacts.support",
    "estimation.engine.differences": "estimation.engine.inputs.differences",
    "estimation.engine.doubts": "estimation.engine.inputs.checks",
    "estimation.engine.doubts:doubts": "estimation.engine.inputs.checks:check_inputs",
    "estimation.engine.draws": "estimation.engine.uncertainty.draws",
    "estimation.engine.draws:Drawer": "estimation.engine.uncertainty.draws:Sampler",
    "estimation.engine.estimates": "estimation.engine.standalone",
    "estimation.engine.estimates.estimate": "estimation.engine.standalone.estimate",
    "estimation.engine.estimates.methods": "estimation.engine.standalone.methods",
    "estimation.engine.estimates.methods:with_strata": (
        "estimation.engine.inputs:Inputs.with_strata"
    ),
    "estimation.engine.estimates.methods:with_years": (
        "estimation.engine.inputs:Inputs.with_years"
    ),
    "estimation.engine.estimates.registry": "estimation.engine.standalone.death_registration",
    "estimation.engine.estimates.vital_statistics": (
        "estimation.engine.standalone.vital_statistics"
    ),
    "estimation.engine.estimates.workforce": "estimation.engine.standalone.workforce",
    "estimation.engine.explanation": (
        "estimation.engine.analysis.explanation estimation.compatibility.retired"
    ),
    "estimation.engine.inputs": "estimation.engine.models.registry",
    "estimation.engine.inputs:MODELS": "estimation.compatibility.retired:MODEL_LABELS",
    "estimation.engine.origins": "estimation.engine.editing.origins",
    "estimation.engine.orphans.parents": "estimation.compatibility.parents",
    "estimation.engine.paths": "estimation.engine.editing.interpolation",
    "estimation.engine.prevalence": "estimation.engine.models.prevalence",
    "estimation.engine.projection": (
        "estimation.engine.analysis.agreement estimation.engine.analysis.explanation"
    ),
    "estimation.engine.projection:counterfactual_inputs": (
        "estimation.engine.scenarios.counterfactuals:counterfactual"
    ),
    "estimation.engine.projection:explanation": "estimation.engine.analysis.explanation:explain",
    "estimation.engine.projection:fitted": "estimation.engine.editing.country_fit:fit_demography",
    "estimation.engine.projection:scenario_inputs": "estimation.engine.scenarios.filling:applied",
    "estimation.engine.ranges": "estimation.engine.uncertainty.ranges",
    "estimation.engine.rates": "estimation.engine.inputs.rates",
    "estimation.engine.report": "estimation.engine.indicators.series estimation.reports.report",
    "estimation.engine.scenario_paths": (
        "estimation.engine.scenarios.filling estimation.compatibility.retired"
    ),
    "estimation.engine.scenarios": "estimation.engine.scenarios.scenario",
    "estimation.engine.spectrum": "estimation.engine.models.spectrum",
    "estimation.engine.spectrum.parameters": "estimation.engine.models.spectrum.parameters",
    "estimation.engine.spectrum.run": "estimation.engine.models.spectrum.run",
    "estimation.engine.spectrum.stepping": "estimation.engine.models.spectrum.stepping",
    "estimation.engine.survey_curve": "estimation.engine.editing.survey_curve",
    "estimation.engine.tables": "estimation.engine.inputs.tables",
    "estimation.engine.tables.adult_art": "estimation.engine.inputs.tables.adult_art",
    "estimation.engine.tables.cells": "estimation.engine.inputs.tables.cells",
    "estimation.engine.tables.children": "estimation.engine.inputs.tables.children",
    "estimation.engine.tables.demography": "estimation.engine.inputs.tables.demography",
    "estimation.engine.tables.epidemic": "estimation.engine.inputs.tables.epidemic",
    "estimation.engine.tables.impacts": "estimation.engine.inputs.tables.impacts",
    "estimation.engine.tables.mothers": "estimation.engine.inputs.tables.mothers",
    "estimation.engine.tables.orphans": "estimation.engine.inputs.tables.orphans",
    "estimation.engine.tables.registry": "estimation.engine.inputs.tables.death_registration",
    "estimation.engine.tables.spec": "estimation.engine.inputs.tables.spec",
    "estimation.engine.tables.spectrum": "estimation.engine.inputs.tables.spectrum",
    "estimation.engine.tables.uncertainty": "estimation.engine.inputs.tables.uncertainty",
    "estimation.engine.tables.workforce": "estimation.engine.inputs.tables.workforce",
    "estimation.formats.epp": "estimation.formats.spectrum.epp",
    "estimation.formats.estimates": "estimation.formats.standalone",
    "estimation.formats.estimates.examples": "estimation.formats.standalone.examples",
    "estimation.formats.estimates.vital_files": "estimation.formats.standalone.vital_files",
    "estimation.formats.estimates.workforce_files": (
        "estimation.formats.standalone.workforce_files"
    ),
    "estimation.formats.export": "estimation.formats.storage.export",
    "estimation.formats.extract": "estimation.formats.documents.extract",
    "estimation.formats.parcel": "estimation.formats.storage.container",
    "estimation.formats.parcel:Parcel": "estimation.formats.storage.container:Container",
    "estimation.formats.pjnz": "estimation.formats.spectrum",
    "estimation.formats.pjnz.blocks": "estimation.formats.spectrum.blocks",
    "estimation.formats.pjnz.common_tables": (
        "estimation.formats.spectrum.common_tables estimation.compatibility.retired_readers"
    ),
    "estimation.formats.pjnz.reader": "estimation.formats.spectrum.reader",
    "estimation.formats.pjnz.saved": "estimation.formats.spectrum.saved",
    "estimation.formats.pjnz.spectrum_tables": "estimation.formats.spectrum.spectrum_tables",
    "estimation.formats.pjnz.unused": (
        "estimation.formats.spectrum.unused estimation.compatibility.retired_readers"
    ),
    "estimation.formats.report_files": "estimation.formats.documents.report_files",
    "estimation.formats.stored": (
        "estimation.formats.storage.records "
        "estimation.formats.storage.inputs "
        "estimation.compatibility.retired"
    ),
    "estimation.formats.tables": "estimation.formats.spreadsheets",
    "estimation.formats.tables.labels": (
        "estimation.formats.spreadsheets.labels estimation.compatibility.retired_readers"
    ),
    "estimation.formats.tables.layout": "estimation.formats.spreadsheets.layout",
    "estimation.formats.tables.layout:find_layout": (
        "estimation.compatibility.retired_readers:find_layout"
    ),
    "estimation.formats.tables.numbers": "estimation.formats.spreadsheets.numbers",
    "estimation.formats.tables.reader": "estimation.formats.spreadsheets.reader",
    "estimation.formats.tables.records": "estimation.formats.spreadsheets.records",
    "estimation.formats.tables.sheets": "estimation.formats.spreadsheets.sheets",
    "estimation.formats.tables.sheets:Cells": "estimation.compatibility.retired_readers:Cells",
    "estimation.formats.tables.workbooks": (
        "estimation.formats.spreadsheets.workbooks estimation.formats.spectrum.common_tables"
    ),
    "estimation.formats.tables.writer": "estimation.formats.spreadsheets.writer",
    "estimation.services.changes": "estimation.compatibility.retired",
    "estimation.services.followers": (
        "estimation.services.scenarios estimation.services.aggregates estimation.services.extracts"
    ),
    "estimation.services.storage": "estimation.services.runs estimation.compatibility.retired",
    "estimation.views.common": "estimation.views.menu",
    "estimation.views.editor.moved": "estimation.views.editor.result_preview",
    "estimation.views.editor.tools:Bench": "estimation.views.editor.bench:Bench",
    "estimation.views.editor.tools:paste": "estimation.views.editor.loading:paste",
    "estimation.views.editor.tools:upload": "estimation.views.editor.loading:upload",
    "estimation.views.estimates.common": "estimation.reports.subject",
    "estimation.views.estimates.registry": "estimation.views.estimates.death_registration",
    "estimation.views.forms:FILE_LIMIT": "estimation.views.fields:FILE_LIMIT",
    "estimation.views.forms:NumberField": "estimation.views.fields:NumberField",
    "estimation.views.forms:SeveralFiles": "estimation.views.fields:SeveralFiles",
    "estimation.views.forms:file_field": "estimation.views.fields:file_field",
    "estimation.views.forms:year_field": "estimation.views.fields:year_field",
    "estimation.views.home:from_country": "estimation.views.new_projection:from_country",
    "estimation.views.home:from_example": "estimation.views.new_projection:from_example",
    "estimation.views.home:from_file": "estimation.views.new_projection:from_file",
    "estimation.views.home:from_files": "estimation.views.new_projection:from_files",
    "estimation.views.home:start": "estimation.views.new_projection:start",
    "estimation.views.home:start_example": "estimation.views.new_projection:start_example",
    "estimation.views.results.briefing": "estimation.reports.numbers",
    "estimation.views.results.budget": "estimation.reports.budget",
    "estimation.views.results.indicators": "estimation.reports.indicators",
    "estimation.views.results.overview": "estimation.reports.overview",
    "estimation.views.results.pages": "estimation.compatibility.retired",
    "estimation.views.results.viewing": "estimation.services.storage estimation.reports.subject",
    "estimation.views.settings:copy": "estimation.views.managing:copy",
    "estimation.views.settings:export": "estimation.views.managing:export",
    "estimation.views.settings:manage": "estimation.views.managing:manage",
    "orphansite.cli.project": "orphansite.cli.printing",
    "orphansite.teams.services": "orphansite.teams.links",
}
