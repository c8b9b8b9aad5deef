from concurrent.futures import ThreadPoolExecutor

from werkzeug import Client, Response

from app.server.waiting_room import WaitingRoom

BROWSER = {"Accept": "text/html,application/xml;q=0.9,*/*;q=0.8"}


def test_a_browser_is_told_what_it_waits_for_and_a_program_gets_only_the_real_answer():
    room = WaitingRoom()
    with ThreadPoolExecutor() as pool:
        held = pool.submit(Client(room).get, "/healthz", headers={"Accept": "*/*"})
        page, answered_early = Client(room).get("/", headers=BROWSER).text, held.done()
        room.open_onto(Response("ready"))
    assert "Compiling the model" in page
    assert not answered_early
    assert held.result().text == Client(room).get("/", headers=BROWSER).text == "ready"
