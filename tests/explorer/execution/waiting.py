import time


def wait_until(holds, seconds=120, pause_s=0.02):
    deadline = time.monotonic() + seconds
    while not (result := holds()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause_s)
    return result
