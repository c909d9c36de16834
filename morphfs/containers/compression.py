"""Take the compression off a stream, and account for whatever follows it."""

from collections.abc import Iterator

from morphfs.containers.codecs import Codec, DamageError, codec_of
from morphfs.containers.stream import Stream, chunks_in
from morphfs.containers.tar.header import BLOCK, is_header, is_tar
from morphfs.errors import MorphfsError, Problem
from morphfs.plain import Buffer

_MAX_LAYERS = 3


def is_compressed(data: Buffer) -> bool:
    """A tar starts with a name, which may start like anything."""
    head = bytes(data[:BLOCK])
    return bool(codec_of(head)) and not is_header(head)


def unpacked(stream: Stream, problems: list[Problem]) -> Stream:
    """`problems` is complete once the result has been read to its end."""
    for _ in range(_MAX_LAYERS):
        if is_compressed(head := stream.peek(BLOCK)) and (codec := codec_of(head)):
            stream = Stream(_members(codec, stream, problems), stream.max_size)
    return stream


def unpacked_span(data: Buffer, max_size: int, problems: list[Problem]) -> Stream:
    return unpacked(Stream(chunks_in(data), max_size), problems)


def unused_data(place: str, offset: int, size: int) -> Problem:
    message = f"other data follows its end, and is ignored from byte {offset} on ({size} in all)"
    return Problem("warning", place, message)


def _members(codec: Codec, stream: Stream, problems: list[Problem]) -> Iterator[bytes]:
    count = 0
    while True:
        start = stream.offset
        try:
            for chunk in codec.unpack_member(stream):
                count += len(chunk)
                yield chunk
        except EOFError:
            message = f"truncated {codec.name} data, after {count} unpacked bytes"
            raise MorphfsError(message) from None
        except DamageError as error:
            # No count here: a decompressor that fails keeps what it has unpacked to itself.
            message = f"damaged {codec.name} data in the part that starts at byte {start}: {error}"
            raise MorphfsError(message) from None
        stream.skip_zeros()
        if not (head := stream.peek(BLOCK)):
            return
        if following := codec_of(head):
            codec = following
        elif not codec.signature.startswith(head[: len(codec.signature)]):
            break
    if count % BLOCK == 0 and is_tar(head):  # a plain tar, joined to a compressed one
        yield from stream
    else:
        offset = stream.offset
        problems.append(unused_data(f"the {codec.name} data", offset, sum(map(len, stream))))
