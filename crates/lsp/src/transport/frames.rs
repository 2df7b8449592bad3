//! Reads and writes the protocol's frames: a `Content-Length` header, an empty line, and a body of that length.

use std::io::{self, BufRead, Read, Write};

/// A longer message cannot be meant, so its header is taken for noise.
const MAX_BODY: u64 = 1 << 30;
/// A longer line of noise is read in pieces, so that it takes no more memory than this.
const MAX_LINE: u64 = 1 << 20;

/// The next body, or `None` at the end of the input. Noise before a header is skipped.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_LINE).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = match value.trim().parse() {
                Ok(length @ ..=MAX_BODY) => Some(length),
                _ => None,
            };
        } else if line.trim().is_empty()
            && let Some(length) = length
        {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            let is_whole = body.len() as u64 == length;
            return Ok(if is_whole { Some(body) } else { None });
        }
    }
}

pub(super) fn write(output: &mut impl Write, body: &[u8]) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n", body.len())?;
    output.write_all(body)?;
    output.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_next_message_after_noise() {
        let mut input = &b"junk\n\xff\nContent-Length: x\r\n\r\n{}content-length: 1\r\nOther: 2\r\n\r\na\
            Content-Length: 99999999999999\r\n\r\nContent-Length: 2\n\nbcContent-Length: 5\r\n\r\nd"[..];
        let bodies: Vec<_> = std::iter::from_fn(|| read(&mut input).unwrap()).collect();
        assert_eq!(bodies, [&b"a"[..], b"bc"]);
    }
}
