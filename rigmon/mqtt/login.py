"""The password and the certificates, read once so that a mistake shows at the start."""

import ssl
from dataclasses import dataclass, field

from rigmon.errors import InputError
from rigmon.site.outputs.mqtt import Mqtt
from rigmon.site.outputs.secrets import read_secret

_LONGEST_BYTES = 65_535  # of any string in MQTT


@dataclass(frozen=True)
class Login:
    username: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None


def read_login(settings: Mqtt) -> Login:
    key = "mqtt.password_env" if settings.password_env else "mqtt.password_file"
    password = read_secret(key, settings.password_env, settings.password_file)
    try:
        if password and len(password.encode()) > _LONGEST_BYTES:
            raise InputError(f"{key}: is over {_LONGEST_BYTES} bytes: give the password alone")
    except UnicodeError:
        raise InputError(f"{key}: is not UTF-8 text: set it again") from None
    wants_tls = any(broker.tls for broker in settings.brokers)
    return Login(settings.username, password, _tls_context(settings) if wants_tls else None)


def _tls_context(settings: Mqtt) -> ssl.SSLContext:
    files = {"ca": settings.ca_file, "cert": settings.cert_file, "key": settings.key_file}
    for name, path in files.items():
        try:
            if path:
                path.open("rb").close()
        except OSError as error:
            raise InputError(f"mqtt.{name}_file: cannot read {path}: {error.strerror}") from None
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except ssl.SSLError:
        raise InputError(
            f"mqtt.ca_file: {settings.ca_file} holds no certificate: give one in PEM form"
        ) from None
    if settings.cert_file:
        try:
            context.load_cert_chain(settings.cert_file, settings.key_file, _refuse_passphrase)
        except ssl.SSLError:
            raise InputError(
                f"mqtt.cert_file: {settings.cert_file} and its key cannot be used: give a "
                "certificate in PEM form, and the key that belongs to it in key_file"
            ) from None
    return context


def _refuse_passphrase() -> str:
    # OpenSSL would otherwise wait for one at the terminal.
    raise InputError("mqtt.key_file: has a passphrase: remove it with `openssl pkey`")
