"""A peer's settings, as the text that the results hold."""

import json
from typing import Any

# `digits` is the number of decades in the library's own tolerance.
Settings = dict[str, Any]
# By the name of the peer.
Known = dict[str, Settings]


def as_text(settings: Settings) -> str:
    return " ".join(f"{name}={json.dumps(value)}".replace('"', "'") for name, value in settings.items())


def from_text(text: str) -> Settings:
    pairs = (word.split("=") for word in text.replace("'", '"').split())
    return {name: json.loads(value) for name, value in pairs}
