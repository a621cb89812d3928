"""A port that was chosen for a server is not lost before the server listens, or while it is down."""

import socket
import sys

import pytest

from hubweave_cli.nats_server import reserve_port


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can hold a port for another process")
def test_a_reserved_port_goes_to_nobody_else_even_between_two_lives_of_its_server():
    reserved = {reserve_port() for _ in range(40)}
    for _ in range(2):
        for port in reserved:
            socket.create_server(("127.0.0.1", port)).close()
        for _ in range(3000):  # were the ports merely free, some twenty of these would take one
            with socket.create_server(("127.0.0.1", 0)) as other:
                assert other.getsockname()[1] not in reserved
