"""What `--json` prints."""

import json
import sys


def print_json(document: object) -> None:
    takes_any_letter = (sys.stdout.encoding or "").lower().startswith("utf")
    print(json.dumps(document, ensure_ascii=not takes_any_letter, allow_nan=False, indent=2))
