"""A validator that knows nothing of Throng accepts its scenarios, and no slips."""

import json
import tomllib
from pathlib import Path

import jsonschema
from product import ProductTest

ROOT = Path(__file__).parents[2]


class Schema(ProductTest):
    def test_scenarios_and_slips(self):
        schema = json.loads(self.throng("schema").stdout)
        jsonschema.Draft7Validator.check_schema(schema)
        validator = jsonschema.Draft7Validator(schema)
        files = [*ROOT.glob("scenarios/**/*.toml"), *ROOT.glob("tests/fixtures/**/*.toml")]
        self.assertGreater(len(files), 40)
        for file in files:
            validator.validate(tomllib.loads(file.read_text()))
        room = (ROOT / "scenarios/room.toml").read_text()
        for right, wrong in [("thickness", "thicknes"), ("= 200", "= -1"), ("6, 0.8", "6")]:
            self.assertFalse(validator.is_valid(tomllib.loads(room.replace(right, wrong))))
