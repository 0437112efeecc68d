"""Parses events with the package named generated, and prints the classes of each and of its data."""

import importlib
import json
import sys

from generated.event import WabridgeEvent

for item in json.load(sys.stdin):
    schema, value = item["schema"], json.dumps(item["value"])
    WabridgeEvent.model_validate_json(value)
    union = getattr(importlib.import_module(f"generated.{schema}"), "WabridgeEvent" + schema.title().replace("_", ""))
    event = union.model_validate_json(value).root
    assert type(union.model_validate(item["value"]).root) is type(event), f"a dict gives another class than its text: {value}"
    print(schema, type(event).__name__, type(event.data).__name__)
