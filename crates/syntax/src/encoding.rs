//! Decodes the bytes of a file, and encodes a text in the same way again.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Refusal;
use crate::limits::MAX_FILE_BYTES;

/// An XML declaration is looked for in this many first bytes. A larger value would only allow for unusual blanks in it.
const MAX_DECLARATION_BYTES: usize = 200;

/// How a file's text is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: &'static encoding_rs::Encoding,
    has_byte_order_mark: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without a byte-order mark, and with the file's own line endings.
    pub text: String,
    pub encoding: Encoding,
}

/// Goes by a byte-order mark, the zero bytes of UTF-16, valid UTF-8 and an XML declaration, in this order.
/// What is left is Windows-1252, which holds Latin-1.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Refusal> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Refusal(file_too_large()));
    }
    let marked = encoding_rs::Encoding::for_bom(bytes);
    let (charset, mark) = marked.unwrap_or_else(|| (unmarked_charset(bytes), 0));
    let text = charset.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    match text {
        Some(text) if !text.contains('\0') && binary_kind(bytes).is_none() => {
            let encoding = Encoding { charset, has_byte_order_mark: marked.is_some() };
            Ok(Decoded { text: text.into_owned(), encoding })
        }
        None if marked.is_some() || !bytes.contains(&0) => {
            let (lossy, _) = charset.decode_without_bom_handling(&bytes[mark..]);
            let line = crate::text::count_line_breaks(lossy.split('\u{fffd}').next().unwrap_or_default()) + 1;
            Err(Refusal(format!("the file says that it is {}, but line {line} is not", charset.name())))
        }
        _ => Err(Refusal(format!("this is {}, not a Petri net", binary_kind(bytes).unwrap_or("a binary file")))),
    }
}

pub(crate) fn file_too_large() -> String {
    format!("the file is too large: the limit is {} MiB", MAX_FILE_BYTES >> 20)
}

fn unmarked_charset(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    match bytes {
        [1..=127, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, _, ..] => UTF_16BE,
        _ if bytes.is_ascii() => declared_charset(bytes).unwrap_or(UTF_8),
        // An editor that saves as UTF-8 leaves the declaration as it was.
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => match declared_charset(bytes) {
            Some(charset) if charset != UTF_8 => charset,
            _ => WINDOWS_1252,
        },
    }
}

fn declared_charset(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_DECLARATION_BYTES)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let charset = encoding_rs::Encoding::for_label(label.as_bytes())?;
    if charset.is_ascii_compatible() { Some(charset) } else { None }
}

fn binary_kind(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", "a ZIP archive"),
        (b"\x1f\x8b", "a gzip archive"),
        (b"\xfd7zXZ", "an xz archive"),
        (b"%PDF-", "a PDF document"),
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
        (b"\xff\xfe\0\0", "UTF-32 text (save it as UTF-8)"),
        (b"\0\0\xfe\xff", "UTF-32 text (save it as UTF-8)"),
    ];
    SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|&(_, kind)| kind)
}

impl Default for Encoding {
    /// UTF-8 without a byte-order mark.
    fn default() -> Self {
        Encoding { charset: UTF_8, has_byte_order_mark: false }
    }
}

impl Encoding {
    /// Refuses a text with a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, Refusal> {
        let text = &if self.has_byte_order_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        if self.charset == UTF_16LE || self.charset == UTF_16BE {
            let bytes = if self.charset == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Ok(text.encode_utf16().flat_map(bytes).collect());
        }
        match self.charset.encode(text) {
            (bytes, _, false) => Ok(bytes.into_owned()),
            _ => Err(Refusal(format!("the text has a character that {} cannot hold", self.charset.name()))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_text_and_comes_back_as_it_was() {
        let text = "pl {café €} (1)\r\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [
            text.as_bytes(),
            marked.as_bytes(),
            b"pl {caf\xe9 \x80} (1)\r\n",
            &utf16(text, u16::to_le_bytes),
            &utf16(text, u16::to_be_bytes),
            &utf16(&marked, u16::to_le_bytes),
            &utf16(&marked, u16::to_be_bytes),
        ] {
            let decoded = decode(bytes).unwrap();
            assert_eq!(decoded.text, text);
            assert_eq!(decoded.encoding.encode(text).unwrap(), bytes);
        }
    }

    #[test]
    fn an_xml_declaration_counts_unless_the_bytes_are_utf8() {
        let head = "<?xml version='1.0' encoding='windows-1251'?>";
        assert!(decode(&[head.as_bytes(), b"\xe6"].concat()).unwrap().text.ends_with('ж'));
        assert!(decode(format!("{head}ж").as_bytes()).unwrap().text.ends_with('ж'));
        assert!(decode(head.as_bytes()).unwrap().encoding.encode("語").is_err());
    }

    #[test]
    fn what_is_no_text_is_named() {
        let refusal = |bytes| decode(bytes).unwrap_err().to_string();
        assert_eq!(refusal(b"PK\x03\x04abc"), "this is a ZIP archive, not a Petri net");
        assert_eq!(refusal(b"abc\0\0\0"), "this is a binary file, not a Petri net");
        assert_eq!(refusal(b"\xef\xbb\xbfa\nb\xff"), "the file says that it is UTF-8, but line 2 is not");
    }
}
