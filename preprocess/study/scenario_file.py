"""Reading a scenario: its file, the files it extends, and overrides."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import LANGUAGES, tr
from preprocess.common.names import find, fold, fold_header, quoted, suggest
from preprocess.study import limits
from preprocess.study.cells import describe_bound, percent_hint
from preprocess.study.changes import change_from_address
from preprocess.study.files.open import WORKBOOK_ENDINGS, require_file
from preprocess.study.files.text import decode
from preprocess.study.keys import Keys, key_help, typed_number
from preprocess.study.scenario import COMMAND_GROUPS, OTHERS, Change, Scenario
from preprocess.study.yaml_text import read_yaml

_GROUPS: dict[str, type[Keys]] = {
    name: type(Scenario.model_fields[name].default) for name in ("solver", *COMMAND_GROUPS)
}
_TOP_KEYS = {fold_header(name): name for name in ("extends", *Scenario.model_fields)}
_SIGNS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}


Opening = Callable[[Path], None]


def load_scenario(
    path: Path, overrides: Mapping[str, Any] | None = None, opening: Opening | None = None
) -> Scenario:
    """A scenario file; or a study, which stands for a scenario with every key at its default.

    `opening` is told of each scenario file before it is read.
    """
    keys, origins = _read_keys(path, opening)
    scenario = _validate(keys, origins, overrides or {}, "--set")
    scenario._maybe_thousands.update(_maybe_thousands(keys))
    return scenario


def stated_language(path: Path, overrides: Mapping[str, Any]) -> str | None:
    """The scenario's `language`, even if the rest of it is at fault."""
    stated = overrides.get("language")
    with suppress(InputError):
        stated = stated or _read_keys(path)[0].get("language")
    return stated if stated in LANGUAGES else None


def _maybe_thousands(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Where a number is typed like 1.500, other than factors, which are near 1."""
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            if not str(name).endswith(("scale", "margin")):
                yield from _maybe_thousands(item, (*path, str(name)))
    elif isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value):
        yield ".".join(path[:2]), value


def override(scenario: Scenario, overrides: Mapping[str, Any], origin: str) -> Scenario:
    """The scenario with other values for keys (`solver.gap`) or cells (`fuels.diesel.price`)."""
    keys = {name: getattr(scenario, name) for name in Scenario.model_fields}
    changed = _validate(keys, dict(scenario._origins), overrides, origin)
    changed._maybe_thousands.update(scenario._maybe_thousands)
    changed._overrides = scenario.overrides | changed.overrides
    return changed


def parse_settings(settings: Sequence[str]) -> dict[str, Any]:
    overrides = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            fix = tr("Write it as KEY=VALUE.", "Escríbalo como CLAVE=VALOR.")
            why = tr(f"{quoted(setting)} has no value.", f"{quoted(setting)} no tiene valor.")
            raise InputError.at("--set", why, fix)
        is_yaml = text.strip().startswith(("{", "[", '"', "'")) or text.strip().lower() in (
            "",
            "none",
            "null",
            "~",
        )
        overrides[name.strip()] = read_yaml(text, f"--set {name}")[0] if is_yaml else text.strip()
    return overrides


def _read_keys(path: Path, opening: Opening | None = None) -> tuple[dict[str, Any], dict[str, str]]:
    if path.is_dir() or path.suffix.lower() in WORKBOOK_ENDINGS:
        return {"study": str(path)}, {"": str(path)}
    return _read_chain(path, (), opening)


def _read_chain(
    path: Path, children: tuple[Path, ...], opening: Opening | None
) -> tuple[dict[str, Any], dict[str, str]]:
    if opening:
        opening(path)
    require_file(path, limits.SCENARIO_BYTES)
    content, origins = read_yaml(decode(path.read_bytes(), path.name), path.name)
    if not isinstance(content, dict):
        why = tr(
            "A scenario is a list of `key: value` lines.",
            "Un escenario es una lista de líneas `clave: valor`.",
        )
        fix = tr("For example:", "Por ejemplo:") + " study: ../data/istmo-1976.xlsx"
        raise InputError.at(path.name, why, fix)
    keys: dict[str, Any] = {}
    for typed, value in content.items():
        if (name := top_key(str(typed))) in keys:
            why = tr(
                f"The key {quoted(name)} is here twice.", f"La clave {quoted(name)} se repite."
            )
            raise InputError.at(origins[typed], why)
        keys[name] = value
        origins[name] = origins.get(typed, path.name)
    if isinstance(keys.get("study"), str):
        keys["study"] = str(_beside(path, keys["study"]))
    for case in _futures_in(keys):
        if isinstance(case.get("study"), str):
            case["study"] = str(_beside(path, case["study"]))
    if (parent := keys.pop("extends", None)) is None:
        return keys, origins
    where = f"{origins['extends']} (extends)"
    chain = (*children, path.resolve())
    if not isinstance(parent, str):
        raise InputError.at(where, tr("Name one file.", "Nombre un solo archivo."))
    if _beside(path, parent).resolve() in chain:
        loop = " > ".join([*(link.name for link in chain), parent])
        raise InputError.at(where, tr(f"It is a loop: {loop}.", f"Es un ciclo: {loop}."))
    limits.enforce(where, len(chain), limits.EXTENDS_DEPTH, tr("levels", "niveles"))
    inherited, inherited_origins = _read_chain(_beside(path, parent), chain, opening)
    inherited.pop("title", None)  # it names another case
    for group in _GROUPS:
        if isinstance(inherited.get(group), dict) and isinstance(keys.get(group), dict):
            keys[group] = inherited[group] | keys[group]
    return inherited | keys, inherited_origins | origins


def _futures_in(keys: dict[str, Any]) -> list[dict[str, Any]]:
    cases = group.get("cases") if isinstance(group := keys.get("futures"), dict) else None
    listed = cases.values() if isinstance(cases, dict) else ()
    return [case for case in listed if isinstance(case, dict)]


def top_key(typed: str) -> str:
    """A key as it is declared, whatever its capitals."""
    return _TOP_KEYS.get(fold_header(typed), typed)


def _beside(path: Path, name: str) -> Path:
    return path.parent / name.replace("\\", "/").replace("\0", "")


def _validate(
    keys: dict[str, Any], origins: dict[str, str], overrides: Mapping[str, Any], origin: str
) -> Scenario:
    # A whole key goes before its parts, or it would wipe them. Cells keep their order.
    for name in sorted(overrides, key=_depth):
        path = _apply(keys, name, overrides[name])
        origins[path] = f"{origin} {name}" if path.startswith("changes.") else origin
    for name in ("changes", *_GROUPS):
        if name in keys and keys[name] is None:  # a heading with nothing under it
            del keys[name]
    try:
        scenario = Scenario(**keys)
    except ValidationError as error:
        raise InputError(*_explain(error, origins)) from None
    scenario._origins.update(origins)
    scenario._overrides.update({name: _as_typed(value) for name, value in overrides.items()})
    if not scenario.discount_rate and scenario.years_after is None:
        why = tr(
            "It is 0, and costs that go on for ever then have no total.",
            "Es 0, y entonces los costos que siguen para siempre no tienen total.",
        )
        fix = tr("Give a rate above 0, or years_after.", "Dé una tasa mayor que 0, o years_after.")
        raise InputError.at(scenario.where("discount_rate"), why, fix)
    return scenario


def _as_typed(value: Any) -> Any:
    """A list of changes may hold some that were read from a file already."""
    if isinstance(value, list | tuple) and any(isinstance(item, Change) for item in value):
        return list(map(_as_typed, value))
    return value.model_dump(mode="json", exclude_unset=True) if isinstance(value, Change) else value


def _depth(name: str) -> int:
    path = _key_path(name)
    return min(len(path), 2) if path[0] == "changes" else len(path)


def _key_path(name: str) -> tuple[str, ...]:
    """The key and the parts of it that an override sets. A cell is a part of `changes`."""
    head, dot, rest = name.partition(".")
    if dot and _names_a_cell(top_key(head), rest):
        return ("changes", *map(fold, name.split(".")))
    return (top_key(head), *map(fold, rest.split(".") if dot else ()))


def _names_a_cell(head: str, rest: str) -> bool:
    return head not in Scenario.model_fields or (head == "nodes" and "." in rest)


def replaced_overrides(scenario: Scenario, names: Iterable[str]) -> Iterator[Notice]:
    """For the scenario's overrides that have no effect once these are set in their turn."""
    later = {_key_path(name): name for name in names if not name.endswith(".scale")}
    for name in scenario.overrides:
        if other := next((later[at] for at in later if _key_path(name)[: len(at)] == at), None):
            why = tr(
                f"It is not used: the value given for {quoted(other)} replaces it.",
                f"No se usa: lo reemplaza el valor dado a {quoted(other)}.",
            )
            yield Notice(f"--set {name}", why)


def _apply(keys: dict[str, Any], name: str, value: Any) -> str:
    """Sets one override, and gives the path under which its origin is kept."""
    head, dot, rest = name.partition(".")
    head = top_key(head)
    if not dot:
        keys[head] = value
        return head
    if _names_a_cell(head, rest):
        if (change := change_from_address(name, value)) is None:
            keys[head] = value  # refused, with the nearest key, by the validation that follows
            return head
        earlier = keys.get("changes") or ()
        keys["changes"] = [*earlier, change] if isinstance(earlier, list | tuple) else earlier
        return f"changes.{len(earlier)}"
    current = keys.get(head, Scenario.model_fields[head].default)
    if isinstance(current, Keys):
        current = current.model_dump()
    elif not isinstance(current, dict):
        current = {} if current is None else {OTHERS: current}
    rest = rest if head in _GROUPS else find(rest, map(str, current)) or rest
    if head == "plan" and "." in rest:  # one node's target
        rest, _, node = rest.partition(".")
        others = current.get(rest, {})
        others = others if isinstance(others, dict) else {OTHERS: others}
        value = others | {find(node, map(str, others)) or node: value}
    keys[head] = current | {rest: value}
    return f"{head}.{rest}"


def _explain(error: ValidationError, origins: dict[str, str]) -> list[Notice]:
    notices: dict[str, Notice] = {}
    for fault in error.errors():
        # pydantic tries each member of a union, and names the member in the path
        path = [str(part) for part in fault["loc"] if "[" not in str(part) and part != "str"]
        is_other_member = len(path) < len(fault["loc"]) and (
            fault["type"] == "dict_type" or isinstance(fault["input"], dict)
        )
        if is_other_member and (isinstance(fault["input"], dict) or ".".join(path) in notices):
            continue
        name = ".".join(path)
        places = (".".join(path[:2]), path[0], "")
        origin = next((origins[place] for place in places if place in origins), "")
        notices.setdefault(name, Notice(f"{origin} ({name})", *_reason(fault, path)))
    return list(notices.values()) or [Notice(origins.get("", ""), str(error))]


def _reason(fault: Any, path: list[str]) -> tuple[str, str]:
    kind, value = fault["type"], fault["input"]
    group = Change if path[0] == "changes" else _GROUPS.get(path[0]) if path[1:] else None
    fields = (group or Scenario).model_fields
    is_nested = group and path[0] in ("plan", "futures")
    field = fields.get(path[1] if is_nested else path[-1] if group else path[0])
    about = key_help(field) if field else ""
    if kind == "extra_forbidden":
        return tr("There is no such key.", "No existe esa clave."), suggest(path[-1], fields)
    if kind == "missing":
        return tr("This key is required.", "Esta clave es obligatoria."), about
    if value is None:
        why = tr("The key has no value.", "La clave no tiene valor.")
        return why, tr("Give one, or delete the line.", "Dele uno, o borre la línea.")
    if kind == "float_percent":
        return tr(
            f"It is an amount, and {quoted(value)} is a share.",
            f"Es una cantidad, y {quoted(value)} es una fracción.",
        ), about
    if kind == "signed_percent":
        share = fault["ctx"]["share"]
        more = tr("more", "más") if share > 0 else tr("less", "menos")
        return tr(
            f"It is a multiplier, and takes no sign: {quoted(value)}.",
            f"Es un multiplicador, y no lleva signo: {quoted(value)}.",
        ), tr(
            f"For {100 * abs(share):g}% {more}, write {1 + share:g}.",
            f"Para {100 * abs(share):g}% {more}, escriba {1 + share:g}.",
        )
    for bound, sign in _SIGNS.items():
        if bound in fault.get("ctx", {}):
            must = describe_bound(sign, float(fault["ctx"][bound]))
            given = float(typed_number(value))
            why = tr(f"It is {given:g}, and must be {must}.", f"Es {given:g} y debe ser {must}.")
            return why, percent_hint(given) if 1 <= given <= 100 else about
    expected = {
        "float": tr("a number, with no thousands separator", "un número, sin separador de miles"),
        "finite": tr("a finite number", "un número finito"),
        "int": tr("a whole number", "un número entero"),
        "bool": tr("true or false", "true o false"),
        "literal": fault.get("ctx", {}).get("expected", "").replace(" or ", tr(" or ", " o ")),
        "dict": tr("`name: value` pairs", "pares `nombre: valor`"),
        "model": tr("`key: value` pairs", "pares `clave: valor`"),
        "tuple": tr("a list", "una lista"),
    }.get(kind.split("_")[0], tr("a single name", "un solo nombre"))
    return tr(
        f"It is {quoted(value)}, and must be {expected}.",
        f"Es {quoted(value)} y debe ser {expected}.",
    ), about
