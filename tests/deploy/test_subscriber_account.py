"""What the shipped NATS configurations let a subscriber do."""

import asyncio
import json

import pytest

from hubweave_proto import streams, subjects
from tests.deploy.tools import CHART
from tests.services.platform import forked_hubweave

pytestmark = pytest.mark.slow

READ = f"events.STREAM.MSG.GET.{streams.EVENTS}"


def as_both(running, action):
    async def connected():
        async with (
            asyncio.timeout(60),
            await running.connect("services") as services,
            await running.connect("subscriber") as subscriber,
        ):
            return await action(services, subscriber)

    return asyncio.run(connected())


async def round_trip(client, prefix):
    """Returns once the server has the client's subscriptions. The ping of `flush` can overtake them."""
    await client.request(f"{prefix}.STREAM.INFO.{streams.EVENTS}", timeout=30)


@pytest.mark.parametrize("password", [None, "wrong"])
def test_a_client_without_the_password_is_refused(shipped, password):
    environment = {key: value for key, value in shipped.environment.items() if "PASSWORD" not in key}
    login = {"HUBWEAVE_NATS_PASSWORD": password} if password else {"HUBWEAVE_NATS_USER": ""}
    done = forked_hubweave("status", environment=environment | login)
    assert done.returncode == 1
    assert "it refused the credentials" in done.stderr


def test_it_hears_every_public_kind_and_no_work(shipped):
    async def listen(services, subscriber):
        heard = await subscriber.subscribe("hubweave.*.probe.x")
        await round_trip(subscriber, "events")
        await services.publish("hubweave.work.probe.x")
        for kind in subjects.PUBLIC_KINDS:
            await services.publish(subjects.public(kind, "probe", "x"))
        return [(await heard.next_msg(30)).subject.split(".")[1] for _ in subjects.PUBLIC_KINDS]

    assert as_both(shipped, listen) == list(subjects.PUBLIC_KINDS)


def test_it_is_refused_all_but_reading_the_events(shipped):
    requests = [
        f"STREAM.{verb}.{name}"
        for verb in ("PURGE", "DELETE", "UPDATE", "MSG.DELETE")
        for name in streams.SUBJECTS
    ]
    requests += [f"{verb}.{streams.DATA}" for verb in ("STREAM.MSG.GET", "DIRECT.GET", "STREAM.INFO")]
    requests += [f"CONSUMER.CREATE.{name}.mine" for name in streams.SUBJECTS]
    requests += [f"CONSUMER.MSG.NEXT.{streams.queue_stream(role)}.{role}" for role in subjects.ROLES]
    forbidden = [
        *(
            f"{prefix}.{request}"
            for prefix in ("$JS.API", "events")
            for request in [*requests, "STREAM.CREATE.copy"]
        ),
        *(subjects.queue(role, shipped.campaign) for role in subjects.ROLES),
        subjects.data("new", "submission"),
        subjects.fact(shipped.campaign, "ended"),
        subjects.public("campaign", shipped.campaign, "failed"),
        f"$JS.ACK.{streams.JOBS}.design.1.1.1.1.0",
    ]

    async def try_all(_, subscriber):
        for subject in forbidden:
            await subscriber.publish(subject, reply="_INBOX.answer")
        for subject in (">", "_HUBWEAVE.>", "$JS.>"):
            await subscriber.subscribe(subject)
        return [str(await subscriber.complaints.get()).lower() for _ in range(len(forbidden) + 3)]

    complaints = as_both(shipped, try_all)
    assert all("permissions violation" in complaint for complaint in complaints)
    assert json.loads(shipped.hubweave("status", shipped.campaign, "--json"))["state"] == "completed"


def test_the_answer_to_a_read_cannot_be_steered_into_a_stream(shipped):
    """The server sends an answer to whichever subject the request names, with rights of its own."""
    targets = [subjects.queue("design", "steered"), subjects.public("kpi", "steered", "a", "b")]

    async def steer(services, subscriber):
        inside = await services.subscribe("hubweave.>")
        await round_trip(services, "$JS.API")
        for target in targets:
            outside = await subscriber.subscribe(target)
            await subscriber.publish(READ, b'{"seq": 1}', reply=target)
            assert "message" in json.loads((await outside.next_msg(30)).data)
        await services.publish("hubweave.fence")
        arrived = []
        while (subject := (await inside.next_msg(30)).subject) != "hubweave.fence":
            arrived.append(subject)
        stored = await subscriber.jetstream(prefix="events").stream_info(streams.EVENTS, "hubweave.>")
        return [subject for subject in (*arrived, *stored.state.subjects) if "steered" in subject]

    assert as_both(shipped, steer) == []


def test_the_command_tells_a_subscriber_that_it_may_not_submit(compose):
    login = {"HUBWEAVE_NATS_USER": "subscriber", "HUBWEAVE_NATS_PASSWORD_FILE": ""}
    login["HUBWEAVE_NATS_PASSWORD"] = compose.deployment.password("subscriber")
    done = forked_hubweave(
        "submit", CHART / "files/test-network.json", environment=compose.environment | login
    )
    assert done.returncode == 1
    assert "does not allow this user" in done.stderr
