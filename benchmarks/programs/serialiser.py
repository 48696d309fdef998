"""A compact binary format: a tag and a small argument share one byte, and a string that recurs is sent once."""

import struct

from .cases import Array, Table

SIMPLE, POSITIVE, NEGATIVE, BYTES, TEXT, ARRAY, TABLE, AGAIN = range(8)
CONSTANTS = [None, False, True]


def head(tag, number, out):
    if number < 28:
        out.append(tag << 5 | number)
    elif number < 256:
        out.extend([tag << 5 | 28, number])
    elif number < 65536:
        out.append(tag << 5 | 29)
        out.extend(struct.pack(">H", number))
    else:
        out.append(tag << 5 | 30)
        while number > 127:
            out.append(number & 127 | 128)
            number >>= 7
        out.append(number)


def is_single(number):
    return abs(number) < 1e38 and struct.unpack(">f", struct.pack(">f", number))[0] == number


def write(data, out, sent):
    if data is None or isinstance(data, bool):
        head(SIMPLE, CONSTANTS.index(data), out)
    elif isinstance(data, int):
        head(POSITIVE if data >= 0 else NEGATIVE, data if data >= 0 else -1 - data, out)
    elif isinstance(data, float):
        head(SIMPLE, 4 if is_single(data) else 8, out)
        out.extend(struct.pack(">f" if is_single(data) else ">d", data))
    elif isinstance(data, bytes):
        head(BYTES, len(data), out)
        out.extend(data)
    elif isinstance(data, str) and data in sent:
        head(AGAIN, sent[data], out)
    elif isinstance(data, str):
        encoded = data.encode()
        if len(encoded) > 2:
            sent[data] = len(sent)
        head(TEXT, len(encoded), out)
        out.extend(encoded)
    elif isinstance(data, Array):
        head(ARRAY, len(data.items), out)
        for item in data.items:
            write(item, out, sent)
    else:
        head(TABLE, len(data.entries), out)
        for key, item in data.entries.items():
            write(key, out, sent)
            write(item, out, sent)


class Reader:
    def __init__(self, buffer):
        self.buffer, self.place, self.received = buffer, 0, []

    def take(self, count):
        self.place += count
        if self.place > len(self.buffer):
            raise EOFError
        return self.buffer[self.place - count : self.place]

    def argument(self, code):
        if code < 28:
            return code
        if code < 30:
            return int.from_bytes(self.take(code - 27))
        number = shift = 0
        while True:
            (byte,) = self.take(1)
            number |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                return number

    def read(self):
        (byte,) = self.take(1)
        tag, number = byte >> 5, self.argument(byte & 31)
        if tag == SIMPLE:
            if number < 3:
                return CONSTANTS[number]
            return struct.unpack(">f" if number == 4 else ">d", self.take(number))[0]
        if tag in (POSITIVE, NEGATIVE):
            return number if tag == POSITIVE else -1 - number
        if tag == BYTES:
            return self.take(number)
        if tag == TEXT:
            text = self.take(number).decode()
            if number > 2:
                self.received.append(text)
            return text
        if tag == ARRAY:
            return Array([self.read() for _ in range(number)])
        if tag == TABLE:
            return Table({self.read(): self.read() for _ in range(number)})
        return self.received[number]


def check(case):
    out = bytearray()
    write(Array(case.parts), out, {})
    # Through repr, NaN equals itself, and 0.0, -0.0 and False differ.
    assert repr(Reader(bytes(out)).read().items) == repr(case.parts)
