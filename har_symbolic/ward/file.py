"""The ward file: its YAML, with the line of every value, and when it changes."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import yaml

from har_symbolic.errors import HarError, require
from har_symbolic.output import atomic_file
from har_symbolic.process import expand_user, home_folder

KEYS = (
    *("namespace", "name", "shard", "topic", "accel_unit", "gyro_unit", "scale", "axes"),
    *("model", "falls", "placement", "sensitivity"),
)
_MOST_BYTES = 2**20
_PLAIN = re.compile(r"[^\x00-\x1f\x7f-\x9f\ud800-\udfff]{1,255}")
_SHAPE = "write wearers: and under it a list, where each item starts like - namespace: bed1"


@dataclass(frozen=True)
class Entry:
    """One wearer. Every value is text, so a bed named ``no`` or ``010`` stays as it is."""

    values: dict[str, str]
    lines: dict[str, int]

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Give an error the line of this key, or else of the wearer."""
        try:
            yield
        except HarError as error:
            line = self.lines.get(key, self.lines["namespace"])
            raise HarError(f"line {line}: {error}") from error


def parse_ward(content: bytes) -> list[Entry]:
    """Check the file's structure. What the values mean is for the nodes to check."""
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
        root = yaml.compose(text, yaml.BaseLoader)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise HarError(f"line {line}: this is not UTF-8 text; save it as UTF-8") from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise HarError(f"line {line}: it has a control character; remove it") from error
    except yaml.MarkedYAMLError as error:
        marks = [mark.line + 1 for mark in (error.problem_mark, error.context_mark) if mark]
        begun = f", {error.context} from line {marks[-1]}" if error.context else ""
        raise HarError(f"line {marks[0]}: {error.problem}{begun}; correct the YAML") from error
    except (ValueError, OverflowError) as error:  # PyYAML gives no line for this.
        line = text.count("\n", 0, max(text.find("\\U"), 0)) + 1
        raise HarError(f"line {line}: an escape names no character; correct it") from error
    except RecursionError as error:
        raise HarError(f"line 1: it is nested too deeply; {_SHAPE}") from error
    require(root is not None, f"line 1: it is empty; {_SHAPE}, or write wearers: [] for nobody")
    wearers = _mapping(root, ("wearers",))["wearers"]
    require(isinstance(wearers, yaml.SequenceNode), f"{_line(wearers)}: {_SHAPE}, or [] for nobody")
    return [_entry(item) for item in wearers.value]


def _line(node: yaml.Node) -> str:
    return f"line {node.start_mark.line + 1}"


def _mapping(node: yaml.Node, keys: tuple[str, ...]) -> dict[str, yaml.Node]:
    """Return a mapping that has the first of ``keys``, and nothing but ``keys``."""
    require(isinstance(node, yaml.MappingNode), f"{_line(node)}: {_SHAPE}")
    found = {}
    for key, value in node.value:
        name = key.value if isinstance(key, yaml.ScalarNode) else "?"
        require(name in keys, f"{_line(key)}: unknown key {name!r:.40}; use {', '.join(keys)}")
        require(name not in found, f"{_line(key)}: {name} is given twice; remove one")
        found[name] = value
    require(keys[0] in found, f"{_line(node)}: {keys[0]} is missing; {_SHAPE}")
    return found


def _entry(item: yaml.Node) -> Entry:
    nodes = _mapping(item, KEYS)
    for key, node in nodes.items():
        plain = isinstance(node, yaml.ScalarNode) and _PLAIN.fullmatch(node.value.strip())
        require(plain, f"{_line(node)}: {key} needs one plain value, of up to 255 characters")
    values = {key: node.value.strip() for key, node in nodes.items()}
    return Entry(values, {key: node.start_mark.line + 1 for key, node in nodes.items()})


class WardFile:
    """Notices edits, and keeps the last good version for a node that starts during a bad one."""

    def __init__(self, path: str, reader: str) -> None:
        self.path = expand_user(path).absolute()
        digest = hashlib.sha256(f"{reader} {self.path}".encode()).hexdigest()[:16]
        self._copy = home_folder() / f"ward-{digest}.yaml"
        self._seen = self._read = self._version()

    def changed(self, again: bool = False) -> bool:
        """Whether there is an edit that has stood still since the last call, and so is whole."""
        before, self._seen = self._seen, self._version()
        return self._seen == before and (again or before != self._read)

    def read(self) -> bytes:
        """Return the file as it is now."""
        self._read = self._version()
        try:
            require(self.path.is_file(), "there is no such file; check the parameter ward")
            with self.path.open("rb") as file:
                content = file.read(_MOST_BYTES + 1)
        except OSError as error:
            raise HarError(f"it cannot be read: {error.strerror}; check its permissions") from error
        require(len(content) <= _MOST_BYTES, "it is over 1 MB; check the parameter ward")
        return content

    def last_good(self) -> bytes | None:
        """Return what ``remember`` was last given, by this node or by its predecessor."""
        with suppress(OSError):
            return self._copy.read_bytes()
        return None

    def remember(self, content: bytes) -> None:
        """Keep a version that was accepted, if the disk allows."""
        with suppress(OSError, HarError):
            if content != self.last_good():
                self._copy.parent.mkdir(0o700, parents=True, exist_ok=True)
                with atomic_file(self._copy, force=True) as file:
                    file.write(content)

    def _version(self) -> tuple[int, ...]:
        with suppress(OSError, ValueError):
            status = self.path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return ()
