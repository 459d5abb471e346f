"""Reads `run --mcap` with PyPI's reader, and holds its messages against Foxglove's own schemas."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path

from jsonschema import Draft7Validator
from mcap.reader import make_reader

VIEWER = Path(__file__).resolve().parent.parent
KINOBOX = Path(os.environ.get("KINOBOX", VIEWER.parent / "target/debug/kinobox")).resolve()
PRINT_SCHEMAS = "JSON.stringify(require('@foxglove/schemas/jsonschema'))"
FOXGLOVE = json.loads(subprocess.check_output(["node", "-p", PRINT_SCHEMAS], cwd=VIEWER))


def after_seek(topics, seek):
    """What a viewer holds after a seek: only the last message of each topic."""
    return {topic: content for topic, messages in topics.items() for time, content in messages if time <= seek}


class McapTest(unittest.TestCase):
    def record(self, world):
        """Checks what holds for any run, and returns each topic's messages with their times."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        command = [KINOBOX, "run", world, "--out", folder, "--no-report", "--json", "--mcap", folder / "run.mcap"]
        summary = json.loads(subprocess.check_output(command))
        reader = make_reader(self.enterContext(open(folder / "run.mcap", "rb")), validate_crcs=True)
        topics = defaultdict(list)
        for schema, channel, message in reader.iter_messages():
            content = json.loads(message.data)
            if len(topics[channel.topic]) < 2:
                Draft7Validator(json.loads(schema.data)).validate(content)
                if schema.name != "kinobox.Signals":
                    Draft7Validator(FOXGLOVE[schema.name.removeprefix("foxglove.")]).validate(content)
            topics[channel.topic].append((message.log_time / 1e9, content))
        always = {"/scene", "/robot", "/plan", "/tf", "/pose", "/signals", "/events"}
        self.assertEqual(set(topics) - {"/discovered"}, always)
        self.assertEqual(json.loads(next(reader.iter_metadata()).metadata["summary"]), summary)

        with open(folder / "trajectory.csv") as file:
            rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
        self.assertTrue([{"t": time, **signals} for time, signals in topics["/signals"]] == rows)
        for seek in {time for messages in topics.values() for time, _ in messages[:50]} | {summary["mission_s"]}:
            shown = after_seek(topics, seek)
            frames = {transform["child_frame_id"] for transform in shown["/tf"]["transforms"]} | {"world"}
            for topic in ["/scene", "/robot"]:
                self.assertEqual(shown[topic], topics[topic][0][1])
                self.assertLessEqual({entity["frame_id"] for entity in shown[topic]["entities"]}, frames)
        return topics

    def test_the_segway_with_movers_and_discoveries(self):
        topics = self.record("office")
        for (_, pose), (_, signals) in zip(topics["/pose"], topics["/signals"][::2], strict=True):
            self.assertEqual(pose["pose"]["position"], {"x": signals["x"], "y": signals["y"], "z": 0.2})
        names = {entity["id"] for entity in topics["/scene"][0][1]["entities"]}
        self.assertLessEqual({"floor", "goal", "obstacles[5]", "unmapped[3]", "mover_2"}, names)
        events = topics["/events"][:-1]
        self.assertGreater(len({time for time, _ in events}), 1)
        for seek, _ in events:
            shown = [f"discovered {entity['id']}" for entity in after_seek(topics, seek)["/discovered"]["entities"]]
            self.assertEqual(shown, [event["message"] for time, event in events if time <= seek])

    def test_the_manipulator_has_a_frame_for_each_link(self):
        self.assertGreater(len(self.record("arm_grasp")["/tf"][0][1]["transforms"]), 6)


if __name__ == "__main__":
    unittest.main()
