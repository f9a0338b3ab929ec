"""asyncua's own server on loopback, and certificates for it."""

import contextlib
import subprocess

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole

from tests.support.servers import free_port, require

NAMESPACE = "urn:test:crane"


def certificate(folder, name):
    """Made as the manual says. Gives the certificate and its key."""
    cert, key = folder / f"{name}.pem", folder / f"{name}-key.pem"
    command = [require("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes"]
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName=URI:urn:{name}"]
    uses = "digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign"
    command += ["-addext", f"keyUsage={uses}", "-addext", "extendedKeyUsage=clientAuth"]
    subprocess.run([*command, "-out", cert, "-keyout", key], check=True, capture_output=True)
    return cert, key


class OneUser:
    def get_user(self, _server, username=None, password=None, certificate=None):
        return User(role=UserRole.User) if (username, password) == ("box", "right") else None


async def new_server(values, **keys):
    """With a variable `ns=2;s=NAME` for each value. Gives it, not started, and its URL."""
    server, url = Server(**keys), f"opc.tcp://127.0.0.1:{free_port()}/plc"
    await server.init()
    server.set_endpoint(url)
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    folder = await server.nodes.objects.add_folder(
        await server.register_namespace(NAMESPACE), "Hoist"
    )
    for name, value in values.items():
        await folder.add_variable(ua.NodeId(name, 2), f"2:{name}", value)
    return server, url


@contextlib.asynccontextmanager
async def serving(values):
    server, url = await new_server(values)
    async with server:
        yield server, url
