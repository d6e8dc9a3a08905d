"""What a real kernel sends while revise works."""

import pytest

CELL = """
import pickle, time, revise

assert pickle.loads(pickle.dumps(revise.check)) is revise.check
data = revise.observations({"x": 1, "a": 0})
revise.check({"x": "a"}, data)
rivals = [{"x": "a & b"}, {"x": "a | b"}]
revise.ensemble(rivals[0]), revise.experiments(rivals)  # they take `progress` with no search too
print("quick", flush=True)

import revise.predicting as predicting
answer = predicting.answer
def slowly(*arguments):
    found = answer(*arguments)
    time.sleep(1.3)
    return found
predicting.answer = slowly
revise.predict({"x": "a"}, perturbation=["a=0", "a=1"]).level("x", 1)
"""


def test_long_work_shows_a_line_and_importing_prints_nothing():
    manager = pytest.importorskip("jupyter_client.manager")
    kernel, client = manager.start_new_kernel()
    sent = []
    try:
        reply = client.execute_interactive(CELL, output_hook=sent.append, timeout=120)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok", reply["content"]
    shown = [
        (each["msg_type"], content.get("text") or content["data"]["text/plain"])
        for each in sent
        if (content := each["content"]).keys() & {"text", "data"}
    ]
    quick, line, *_, cleared, result = shown
    assert quick == ("stream", "quick\n") and result == ("execute_result", "1.0")
    assert line[0] == "display_data" and "revise.predict: 1 s  2 conditions of 2" in line[1]
    assert cleared == ("update_display_data", "")
