import threading

from werkzeug import Response
from werkzeug.serving import make_server

from app.server.waiting_room import WaitingRoom
from tests.browser.driver import Viewer


def test_a_real_browser_gets_the_waiting_page_which_gives_way_by_itself(driver):
    room = WaitingRoom()
    server = make_server("127.0.0.1", 0, room, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    ready = threading.Timer(30, room.open_onto, [Response("too late")])  # or a browser that is held would never return
    ready.start()
    try:
        driver.get(address := f"http://127.0.0.1:{server.port}/")
        viewer = Viewer(driver, address)
        assert "Compiling the model" in viewer.text("body")
        room.open_onto(Response("ready"))
        viewer.until(lambda: viewer.text("body") == "ready")
    finally:
        ready.cancel()
        driver.get("about:blank")
        server.shutdown()
