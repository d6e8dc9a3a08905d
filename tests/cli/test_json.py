import json

from revise.cli.output import print_json


def test_it_prints_what_the_standard_encoder_would(capsys):
    flat = {"é\n": 1, "b": None, "c": 0.5, "d": "x, y", "e": True}
    record = {
        "a": [],
        "b": {},
        "c": [flat, [1, 2], (3,), [[]]],
        "d": {"e": flat, 1: [None]},
        "f": "",
    }
    print_json(record)
    assert capsys.readouterr().out == json.dumps(record, indent=1) + "\n"
