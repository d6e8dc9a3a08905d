import signal

import pytest

from revise.parallel.interrupts import deferring_ctrl_c


@pytest.fixture(autouse=True)
def usual_handler():
    """A background job starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("presses", [1, 2])
def test_the_first_ctrl_c_waits_and_the_second_does_not(presses):
    passed = []
    with pytest.raises(KeyboardInterrupt), deferring_ctrl_c():
        for press in range(1, presses + 1):
            signal.raise_signal(signal.SIGINT)
            passed.append(press)
    assert passed == [1] and signal.getsignal(signal.SIGINT) is signal.default_int_handler
