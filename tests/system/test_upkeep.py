"""A task, from the planner's request to a real broker."""

import json

from tests.support.browser import served
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.servers import wait_for
from tests.web.yard import firmware, write_site

TASK = '\n[cranes.odd.tasks.late]\nevery.time = "1 year"\nlast_done = 2001-01-01\n'


def test_a_task_and_its_record_reach_the_broker(tmp_path):
    with firmware() as devices, Mosquitto(tmp_path) as broker, Subscriber(broker.port) as heard:

        def levels():
            lives = (json.loads(each.payload) for each in heard.on("/odd/life"))
            return [each["tasks"]["late"]["level"] for each in lives]

        path = write_site(tmp_path, devices, more=f'{TASK}[mqtt]\nurl = "{broker.url}"\n')
        with served(path) as service:
            wait_for(lambda: levels() and heard.on("/odd/alarm/task.late"))
            assert levels()[0] == "alarm"
            done = "/api/v1/cranes/odd/tasks/late/done"
            assert service.client("planner").post(done, json={"who": "a fitter"}).json()["stored"]
            wait_for(lambda: levels()[-1] == "normal")
