"""Check a study file as a whole, and report all its problems together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from evaluators.small_jobs import small_job
from explorer.errors import MAX_PROBLEMS, InputError, Problems, suggestion
from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.options import OPTIONS, as_fitted, options_in, split_option_path
from explorer.schema.paths import Document, is_within, nest, overlay, value_at
from explorer.schema.validation import Fault, is_real, validate
from explorer.schema.values import FORMAT
from explorer.schema.years import is_path
from explorer.ship.options import own_faults
from explorer.ship.records import varies_as_column
from explorer.ship.resolving import resolve_ship
from explorer.ship.value_checks import faults_of, table_checks
from explorer.study.doing_nothing import able_to_do_nothing
from explorer.study.objectives import fair_search
from explorer.study.study import Study, UserMetrics, Values, has_place_for, variant_faults, variant_tables, with_values
from explorer.study.uncertainty import Uncertain, parse_uncertainty
from explorer.study.variables import BASELINE, VARIANT, Variable, parse_variables
from explorer.tables.files import Files
from explorer.wording import listing

_FIXED = ("economics.payback_against", "economics.currency", "economics.existing")


def _problems_as_fitted(ship: Document, files: Files, checks: Any, on_board: list[str] | None) -> tuple[str, ...]:
    try:
        resolve_ship(ship, files, checks, on_board)
    except InputError as error:
        return error.problems
    return ()


def _problems_of(ship: Document, files: Files, checks: Any = "all") -> tuple[str, ...]:
    """Return those of the ship without options, or else with each alone, or else with those that are fitted."""
    found = _problems_as_fitted(ship, files, checks, [])
    if found or not (options := options_in(ship)):
        return found
    label, fitted = f"{files.study_label}: ", [name for name, table in options.items() if table.get("fitted")]
    found = tuple(
        problem.replace(label, f"{label}{OPTIONS}.{name}: ", 1)
        for name in options
        for problem in _problems_as_fitted(ship, files, checks, [name])
    )
    together = _problems_as_fitted(ship, files, checks, fitted) if len(fitted) > 1 and not found else ()
    return found or tuple(problem.replace(label, f"{label}with {listing(fitted)} fitted: ", 1) for problem in together)


def _table(document: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return document[key] if isinstance(document.get(key), Mapping) else {}


def _misplaced(ship: Document, path: str, value: Any) -> Fault:
    name, options = split_option_path(path)[0], options_in(ship)
    if name and name not in options:
        return Fault(path, f'names "{name}", which is not an option. {suggestion(name, options)}')
    for fault in _faults_with(overlay(ship, nest(path, value)), path):
        if fault.unknown_key and is_within(path, fault.path):
            return fault
    for name in options:
        if not path.startswith(OPTIONS) and has_place_for(as_fitted(ship, [name]), path, value):
            return Fault(path, f"belongs to equipment that an option brings. Vary {OPTIONS}.{name}.{path}.")
    return Fault(path, f"belongs to {path.rpartition('.')[0]}, which the ship does not have.")


def _hosts(ships: list[Document], variables: list[Variable], path: str) -> Iterator[Document]:
    """Ships that might have a place for `path`: the variants, and those with a choice of a table above it."""
    yield from ships
    for other in variables:
        if other.path != path and is_within(path, other.path.removesuffix(".model")):
            yield from (with_values(ship, [(other.path, choice)])[0] for ship in ships for choice in other.choices)


def _with_whole_steps(variable: Variable, host: Document) -> tuple[Variable, tuple[Any, ...]]:
    """A range over a count moves in steps of 1. Returns the variable, and the values that vouch for all others."""
    counts = any("whole number" in fault.text for fault in _faults_at(host, variable.path, 0.5))
    if not variable.categorical and is_real(variable.path):
        return variable, (min(variable.extremes), max(variable.extremes))
    if variable.choices or not counts:
        return variable, variable.extremes
    step = variable.step or 1.0
    second = variable.value_of(min(variable.low + step, variable.high))
    return replace(variable, step=step), (*variable.extremes, second)


def _problems_in_tables(host: Document, path: str, choice: Any, files: Files) -> list[str]:
    """What is wrong with the curves and files that a choice brings. Whether it suits the ship is left to the search."""
    known, found = (_problems_of(s, files, "tables") for s in (host, with_values(host, [(path, choice)])[0]))
    return [problem for problem in found if problem not in known]


def _follows_first_year(ship: Document) -> bool:
    spec = validate(ShipSpec, ship)[0]
    return bool(spec and spec.economics.first_year and spec.economics.pricing == "each_year")


def check_variables(
    variables: list[Variable], ships: Mapping[str, Document], files: Files, origin: str
) -> tuple[list[Variable], list[str]]:
    """The variables and their problems, each starting with `origin`. Reads the files they name."""
    checked, problems = [], []
    for variable in variables:
        path, sample = variable.path, variable.extremes[0]
        if path == VARIANT:
            names = variable.choices or ("a range",)
            problems += [str(fault) for name in names for fault in variant_faults(f"{origin}{path}", name, list(ships))]
        elif path.split(".")[0] in StudySettings.model_fields or path in _FIXED:
            problems.append(f"{origin}{path} cannot vary: it is not a property of the ship or its voyage.")
        elif path == "regulations.year" and _follows_first_year(ships[BASELINE]):
            problems.append(f"{origin}{path} has no effect, since economics.first_year is given. Vary that.")
        elif host := next(
            (s for s in _hosts(list(ships.values()), variables, path) if has_place_for(s, path, sample)), None
        ):
            variable, values = _with_whole_steps(variable, host)
            for value in values:
                if len(problems) > MAX_PROBLEMS:  # a sweep can have millions of values
                    break
                faults = _faults_at(host, path, value)
                which = f' (the choice "{name}")' if (name := value_at(value, "name")) else ""
                problems += [f"{origin}{fault}{which}" for fault in faults]
                moves_in_weather = "weather" in host and not varies_as_column(path)  # its corridor has to travel too
                if not faults and (variable.categorical or moves_in_weather or path.rpartition(".")[2].isdecimal()):
                    problems += _problems_in_tables(host, path, value, files)
        else:
            problems.append(f"{origin}{_misplaced(ships[BASELINE], path, sample)}")
        checked.append(variable)
    return checked, problems


def _uncertainty(
    document: Document, ships: Mapping[str, Document], variables: list[Variable], files: Files, problems: Problems
) -> list[Uncertain]:
    label = files.study_label
    uncertain, faults = parse_uncertainty(_table(document, "uncertainty"))
    problems.add(*(f"{label}: {fault}" for fault in faults))
    checked, found = check_variables([one.variable for one in uncertain], ships, files, f"{label}: uncertainty.")
    for problem in found:
        unbounded = "but must be a" in problem and "whole" not in problem
        problems.add(problem + " Bound the distribution with min and max." * unbounded)
    for variable in checked:
        if any(is_path(value_at(ship, variable.path)) for ship in ships.values()):
            table, _, key = variable.path.rpartition(".")
            instead = f"{table}.price_factor" if key == "price_per_t" else f"one of its years, as {variable.path}.YEAR"
            problems.add(f"{label}: uncertainty.{variable.path} would flatten a path. Make {instead} uncertain.")
        if variable.step:
            problems.add(f"{label}: uncertainty.{variable.path} is a count, which cannot have a distribution.")
        if any(variable.path == other.path for other in variables):
            problems.add(
                f"{label}: uncertainty.{variable.path} is also a variable. It can be chosen or uncertain, not both."
            )
    return uncertain


def _faults_at(ship: Document, path: str, value: Any) -> list[Fault]:
    faults = _faults_with(with_values(ship, [(path, value)])[0], path)
    return [fault for fault in faults if is_within(fault.path, path)]


def _faults_with(ship: Document, path: str) -> list[Fault]:
    """Return the faults within single tables, with the option fitted that `path` lies in."""
    spec, faults = validate(ShipSpec, ship)
    faults = [*faults_of(table_checks(spec)), *own_faults(spec)] if spec else faults
    if spec and (name := split_option_path(path)[0]):
        fitted = _faults_with(as_fitted(ship, [name]) | {OPTIONS: {}}, "")
        faults += [fault._replace(path=f"{OPTIONS}.{name}.{fault.path}") for fault in fitted]
    return faults


def _variants(document: Document, files: Files, problems: Problems) -> dict[str, Document]:
    """The baseline and each variant. A problem that a variant inherits is reported once."""
    label, ships = files.study_label, {BASELINE: variant_tables(document)}
    inherited = _problems_of(ships[BASELINE], files)
    problems.add(*inherited)
    for name, changes in _table(document, "variants").items():
        if name == BASELINE:
            problems.add(f"{label}: variants.{BASELINE} is the file's own ship. Give the variant another name.")
        elif value_at(changes, "format") is not None:
            problems.add(f"{label}: variants.{name}: format belongs to the whole study.")
        elif isinstance(changes, Mapping):
            ships[name] = overlay(ships[BASELINE], changes)
            own = (problem for problem in _problems_of(ships[name], files) if problem not in inherited)
            problems.add(*(problem.replace(f"{label}: ", f"{label}: variants.{name}: ", 1) for problem in own))
    return ships


@small_job()  # a study keeps no number that a kernel gave its checks
def check_study(
    document: Document,
    files: Files,
    default_name: str,
    user_metrics: UserMetrics | None = None,
    overrides: Values = (),
    written: Document | None = None,
) -> Study:
    """`document` is `written` with the `overrides` of the ship's tables applied."""
    label, problems, version = files.study_label, Problems(), document.get("format", 1)
    if type(version) is int and not 1 <= version <= FORMAT:
        advice = "Upgrade Ship Explorer." if version > FORMAT else f"Write format = {FORMAT}."
        raise InputError(f"{label}: format is {version}, but this version reads formats 1 to {FORMAT}. {advice}")
    ships, metrics = _variants(document, files, problems), dict(user_metrics or {})
    questions = {key: value for key, value in document.items() if key in StudySettings.model_fields}
    settings, faults = validate(StudySettings, questions, user_metrics=metrics)
    variables, variable_faults = parse_variables(_table(document, "variables"))
    reference = value_at(document, "economics.payback_against") or BASELINE
    faults += [*variable_faults, *variant_faults("economics.payback_against", reference, list(ships))]
    if isinstance(existing := value_at(document, "economics.existing"), str):
        faults += variant_faults("economics.existing", existing, list(ships))
    problems.add(*(f"{label}: {fault}" for fault in faults))
    variables, found = check_variables(variables, ships, files, f"{label}: variables.")
    problems.add(*found)
    uncertain = _uncertainty(document, ships, variables, files, problems)
    if settings and settings.search and settings.search.min_chance_feasible and not _table(document, "uncertainty"):
        problems.add(
            f"{label}: search.min_chance_feasible needs an [uncertainty] table with at least one distribution."
        )
    problems.raise_if_any()
    assert settings is not None
    name, changes = settings.name or default_name, tuple(overrides)
    study = Study(document, files, settings, (*variables,), (*uncertain,), name, metrics, changes, written or document)
    for variant in study.variants if changes else ():
        # Read the files that only these ships name, so that results hold them.
        study.reference_document(variant)
        study.existing_document(variant)
    study = able_to_do_nothing(study)
    if settings.search and (search := fair_search(settings.search, study.baseline)) is not settings.search:
        return replace(study, settings=settings.model_copy(update={"search": search}))
    return study
