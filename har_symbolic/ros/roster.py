"""Whom a node serves, and with what: from its parameters, or from the ward file."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from rclpy.expand_topic_name import expand_topic_name

from har_symbolic.activity.falls import check_sensitivity
from har_symbolic.errors import HarError, require
from har_symbolic.model.file import (
    DEFAULT_FALLS,
    DEFAULT_MODEL,
    bundled_models,
    load_falls,
    load_model,
    model_id,
)
from har_symbolic.model.model import Model
from har_symbolic.process import expand_user
from har_symbolic.recording import CHANNELS, check_placement
from har_symbolic.ros import topics
from har_symbolic.ros.conversion import conversion
from har_symbolic.ros.messages import NO_MODEL
from har_symbolic.ros.parameters import parameter
from har_symbolic.ros.session import check_topic
from har_symbolic.runtime.branches import FALLS, by_branch
from har_symbolic.runtime.pipeline import Pipeline
from har_symbolic.ward.file import Entry, WardFile, parse_ward

_WORDS = ("none", "off", "false", "true")
_RESERVED = (
    *("/rosout", "/clock", "/parameter_events", "/transition_event"),
    *(f"/{one.name.lstrip('/')}" for one in topics.OURS),
)
_UNITS = ("accel_unit", "gyro_unit", "scale", "axes")
_HARMLESS = ("model", "falls", "wearers", "ward", "marker_frame", "journal_days")
"""Settings whose change does not restart a wearer. The models are compared by their ids."""


@dataclass(frozen=True)
class StageSettings:
    """The parameters of every lifecycle node."""

    model: str = parameter(DEFAULT_MODEL, "A bundled model's name, or a model file.", live=True)
    falls: str = parameter(DEFAULT_FALLS, "The falls model, or none to turn falls off.", live=True)
    wearers: str = parameter("", "Namespaces to serve, as a list or with commas; empty: our own.")
    shard: str = parameter("1/1", "K/N: serve every Nth wearer from the Kth, or a ward's shard K.")
    autostart: bool = parameter(True, "Configure and activate at start, with no manager.")
    ward: str = parameter("", "A YAML file of wearers, which is read again when edited.", live=True)

    def own_wearers(self) -> list[str]:
        """Return the namespaces of ``wearers`` that this set of nodes serves."""
        names = [name.strip() for name in self.wearers.split(",") if name.strip()] or [""]
        require(len(set(names)) == len(names), "the parameter wearers names one namespace twice")
        first, step = self.shards(len(names), ", the number of wearers")
        return names[first - 1 :: step]

    def shards(self, most: int = 999_999, why: str = "") -> tuple[int, int]:
        """Return K and N of ``shard``."""
        match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", self.shard)
        first, step = map(int, match.groups()) if match else (0, 0)
        require(
            1 <= first <= step <= most,
            f"the parameter shard must be K/N with 1 <= K <= N <= {most}{why}; got {self.shard!r}",
        )
        return first, step


@dataclass(frozen=True)
class JournalSettings(StageSettings):
    """The parameters of the two nodes that keep files."""

    journal: str = parameter("auto", "The SQLite file of alarms; auto: under ROS_HOME; or none.")


@dataclass(frozen=True, eq=False)
class Plan:
    """One wearer's absolute namespace, name for display, settings, and models by branch."""

    namespace: str
    name: str
    settings: Any
    models: dict[str, Model]
    model_ids: dict[str, str]

    @property
    def falls_id(self) -> str:
        """The id of the falls model, or zeros while falls are off."""
        return self.model_ids.get(FALLS, NO_MODEL)

    def works_like(self, other: "Plan") -> bool:
        """Whether a wearer can go on under the other plan with no restart."""
        theirs = vars(other.settings)
        changed = {key for key, value in vars(self.settings).items() if value != theirs[key]}
        return changed <= set(_HARMLESS) and self.model_ids == other.model_ids


@dataclass
class Roster:
    """The plans by namespace, a wearer of each other shard, and the ward file's content.

    Models are loaded once for all wearers, or taken over from an ``earlier`` roster.
    """

    root: str
    settings: Any
    plans: dict[str, Plan] = field(default_factory=dict)
    elsewhere: dict[int, str] = field(default_factory=dict)
    loaded: dict[str, tuple[Model, str]] = field(default_factory=dict)
    earlier: dict[str, tuple[Model, str]] = field(default_factory=dict)
    content: bytes = b""
    check: Callable[[Any, dict[str, Model]], object] = lambda *_: None

    @cached_property
    def common(self) -> Plan:
        """The plan of a wearer who has no settings of their own."""
        return self._plan(self.root, "", self.settings)

    def fill(self, ward: WardFile | None = None, content: bytes | None = None) -> "Roster":
        """Plan the wearers of the parameters, or those of a ward file or of its given content."""
        if ward is None:
            for name in self.settings.own_wearers():
                namespace = self._absolute(name, self.root)
                require(namespace not in self.plans, f"wearers names {namespace} twice")
                self.plans[namespace] = replace(self.common, namespace=namespace)
        else:
            require(not self.settings.wearers, "give either wearers or ward, not both")
            shard = self.common.settings.shards()[0]  # A bad parameter is not the file's fault.
            try:
                content = ward.read() if content is None else content
                self._admit(parse_ward(content), shard, ward)
            except HarError as error:
                raise HarError(f"the ward file {ward.path}: {error}") from error
            self.content = content
        self.earlier = {}
        return self

    def _admit(self, entries: list[Entry], own_shard: int, ward: WardFile) -> None:
        """Check every value in every node, so that all of them refuse the same edits."""
        taken: dict[str, int] = {}
        sound: set[tuple[str, ...]] = set()
        known = {each.name for each in fields(self.settings)} - {"shard"}
        for entry in entries:
            values = {key: _checked(entry, key, ward) for key in entry.values}
            with entry.blame("namespace"):
                namespace = self._absolute(values["namespace"], self.root)
                _take(taken, f"the namespace {namespace}", entry)
            with entry.blame("topic"):
                topic = self._absolute(values.get("topic", topics.IMU.name), namespace)
                _take(taken, f"the topic {topic}", entry)
                require(
                    not topic.endswith(_RESERVED), f"{topic} is no Imu topic; name the driver's"
                )
            if (shard := values.get("shard", 1)) != own_shard:
                self.elsewhere[shard] = namespace
                continue
            values |= {"imu_topic": topic} if "topic" in values else {}
            settings = replace(self.settings, **{key: values[key] for key in known & set(values)})
            with entry.blame("falls"):
                self._load(settings.falls, load_falls)
            with entry.blame("model" if "model" in values else "falls"):
                plan = self.plans[namespace] = self._plan(
                    namespace, values.get("name", ""), settings
                )
                if (ids := tuple(plan.model_ids.values())) not in sound:
                    Pipeline(plan.models, CHANNELS)
                    self.check(self.settings, plan.models)
                    sound.add(ids)

    def _plan(self, namespace: str, name: str, settings: Any) -> Plan:
        model, falls = (
            self._load(settings.model, load_model),
            self._load(settings.falls, load_falls),
        )
        models = by_branch(model[0], falls[0])
        ids = dict(zip(models, (model[1], falls[1]), strict=False))
        return Plan(namespace, name, settings, models, ids)

    def _load(self, choice: str, load: Any) -> tuple[Any, str]:
        if choice not in self.loaded:
            if choice not in self.earlier:
                if (model := load(choice)) is None:
                    return None, NO_MODEL
                identity = model_id(model)
                twins = (one for one in self.earlier.values() if one[1] == identity)
                self.earlier[choice] = next(twins, (model, identity))
            self.loaded[choice] = self.earlier[choice]
        return self.loaded[choice]

    @staticmethod
    def _absolute(name: str, under: str) -> str:
        if not name.strip("/"):
            return "/" if name else under
        check_topic(name.rstrip("/"))
        require(
            "~" not in name and "{" not in name, f"{name} must be a plain name, with no ~ or {{"
        )
        absolute: str = expand_topic_name(name.rstrip("/"), "node", under)
        check_topic(topics.RECEIPTS.of(absolute).name)  # The longest name must fit too.
        return absolute


def _take(taken: dict[str, int], what: str, entry: Entry) -> None:
    require(what not in taken, f"the wearer in line {taken.get(what)} has {what} too; change one")
    taken[what] = entry.lines["namespace"]


def _checked(entry: Entry, key: str, ward: WardFile) -> Any:
    """Return a value of the ward file as its parameter takes it."""
    value: Any = entry.values[key]
    with entry.blame(key):
        if key in _UNITS:
            conversion(**{key: value})
        elif key == "placement":
            check_placement(value)
        elif key == "sensitivity":
            with suppress(ValueError):
                value = float(value)
            check_sensitivity(value)
        elif key == "shard":
            require(re.fullmatch("[1-9][0-9]{0,5}", value), f"shard must be 1 or more; got {value}")
            value = int(value)
        elif key in ("model", "falls") and value.lower() not in (*_WORDS, *bundled_models()):
            value = str(ward.path.parent / expand_user(value))
    return value
