//! Turns the bytes of a user's file into text. Every reader starts here.
//!
//! The text has no byte-order mark and only `\n` between its lines. Its [`Form`] says how it was saved, and can
//! save it that way again.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

/// The largest file that is read whole. Offsets into its text fit in 32 bits, whatever the encoding.
const MAX_FILE_BYTES: usize = 1 << 30;

/// The longest line of a stream.
const MAX_LINE_BYTES: usize = 256 << 20;

/// How many bytes are looked at to tell UTF-16 that has no byte-order mark.
const SNIFFED_BYTES: usize = 512;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    /// Taken for any 8-bit text that is not UTF-8. It includes ISO 8859-1.
    Windows1252,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LineEnds {
    #[default]
    Lf,
    CrLf,
    Cr,
}

/// How a text was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub encoding: Encoding,
    pub byte_order_mark: bool,
    /// That of the first line.
    pub line_ends: LineEnds,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub form: Form,
}

/// Its message follows "cannot read FILE: ".
#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("line {line} is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20)]
    LineTooLong { line: u32 },
    #[error("it is not text, or it is damaged: line {line} holds a zero byte")]
    NotText { line: u32 },
    #[error("it is {0}, not text")]
    Packed(&'static str),
    #[error("it is in UTF-32, which is not supported; save it as UTF-8")]
    Utf32,
    #[error("it starts as {encoding}, but line {line} is not valid {encoding}: it is cut short or mixes encodings")]
    Malformed { encoding: &'static str, line: u32 },
}

impl DecodeError {
    /// From 1; 0 for a fault of the whole file.
    pub fn line(&self) -> u32 {
        match *self {
            Self::LineTooLong { line } | Self::NotText { line } | Self::Malformed { line, .. } => line,
            Self::Io(_) | Self::TooLarge | Self::Packed(_) | Self::Utf32 => 0,
        }
    }
}

/// Reads and decodes a whole file.
pub fn read(path: &Path) -> Result<Decoded, DecodeError> {
    decode(read_bytes(path)?)
}

/// Reads a whole file, unless it is past the size limit.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, DecodeError> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > MAX_FILE_BYTES as u64 {
        return Err(DecodeError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(length as usize + 1);
    // A pipe or a device has no length, and may have no end.
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES { Err(DecodeError::TooLarge) } else { Ok(bytes) }
}

/// UTF-8 is decoded in the buffer that it came in.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (mut encoding, mark) = sniff(&bytes)?;
    bytes.drain(..mark);
    if encoding != Encoding::Utf8 {
        bytes = from_utf16(&bytes, encoding)?.into_bytes();
    }
    let line_ends = unify_line_ends(&mut bytes);
    if let Some(at) = memchr::memchr(0, &bytes) {
        return Err(DecodeError::NotText { line: line_after(&bytes[..at]) });
    }
    let text = match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) if mark > 0 => {
            let line = line_after(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
            return Err(DecodeError::Malformed { encoding: "UTF-8", line });
        }
        Err(error) => {
            encoding = Encoding::Windows1252;
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }
    };
    Ok(Decoded { text, form: Form { encoding, byte_order_mark: mark > 0, line_ends } })
}

impl Form {
    /// The bytes of `text`, whose lines end with `\n`, in this form. `None` if Windows-1252 lacks a character.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = match self.line_ends {
            LineEnds::Lf => Cow::Borrowed(text),
            LineEnds::CrLf => Cow::Owned(text.replace('\n', "\r\n")),
            LineEnds::Cr => Cow::Owned(text.replace('\n', "\r")),
        };
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        match self.encoding {
            Encoding::Utf8 => Some([mark.as_bytes(), text.as_bytes()].concat()),
            Encoding::Utf16Le => Some(units().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Be => Some(units().flat_map(u16::to_be_bytes).collect()),
            Encoding::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(&text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

/// The encoding that the first bytes show, and the length of their byte-order mark.
fn sniff(start: &[u8]) -> Result<(Encoding, usize), DecodeError> {
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(DecodeError::Utf32),
        [b'P', b'K', 3, 4, ..] => Err(DecodeError::Packed("a ZIP archive or a spreadsheet workbook")),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(DecodeError::Packed("an Office document")),
        [0x1f, 0x8b, ..] => Err(DecodeError::Packed("compressed with gzip")),
        [0xef, 0xbb, 0xbf, ..] => Ok((Encoding::Utf8, 3)),
        [0xff, 0xfe, ..] => Ok((Encoding::Utf16Le, 2)),
        [0xfe, 0xff, ..] => Ok((Encoding::Utf16Be, 2)),
        _ => {
            // Every format that we read is mostly ASCII, so most UTF-16 units have a zero high byte.
            let (pairs, _) = start[..start.len().min(SNIFFED_BYTES)].as_chunks::<2>();
            let mostly_ascii = |high: usize| {
                2 * pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() > pairs.len()
            };
            let encoding = match (mostly_ascii(1), mostly_ascii(0)) {
                (true, _) => Encoding::Utf16Le,
                (_, true) => Encoding::Utf16Be,
                _ => Encoding::Utf8,
            };
            Ok((encoding, 0))
        }
    }
}

fn from_utf16(bytes: &[u8], encoding: Encoding) -> Result<String, DecodeError> {
    let unit = if encoding == Encoding::Utf16Le { u16::from_le_bytes } else { u16::from_be_bytes };
    let malformed = |text: &str| DecodeError::Malformed { encoding: "UTF-16", line: line_after(text.as_bytes()) };
    let (pairs, rest) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| malformed(&text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(malformed(&text)) }
}

fn line_after(before: &[u8]) -> u32 {
    memchr::memchr_iter(b'\n', before).count() as u32 + 1
}

/// Makes each line end `\n`, in place. `\r\r\n`, which a double conversion to Windows text leaves, is one end.
fn unify_line_ends(bytes: &mut Vec<u8>) -> LineEnds {
    let first = match memchr::memchr2(b'\r', b'\n', bytes).map(|at| &bytes[at..]) {
        Some([b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]) => LineEnds::CrLf,
        Some([b'\r', ..]) => LineEnds::Cr,
        _ => LineEnds::Lf,
    };
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        read += length;
        read += match bytes[read..] {
            [_, b'\n', ..] => 2,
            [_, b'\r', b'\n', ..] => 3,
            _ => 1,
        };
        bytes[written + length] = b'\n';
        written += length + 1;
    }
    bytes.drain(written..read);
    first
}

/// The lines of a stream, decoded one at a time, so that memory does not grow with its length.
pub struct Lines<R> {
    reader: io::Chain<io::Cursor<Vec<u8>>, R>,
    encoding: Encoding,
    marked: bool,
    /// How many `\r` ended the last line, with no `\n` after them so far.
    pending_returns: u8,
    number: u32,
    bytes: Vec<u8>,
    text: String,
}

impl<R: BufRead> Lines<R> {
    pub fn new(mut reader: R) -> Result<Self, DecodeError> {
        // Wait for no more than is needed: the other end of a pipe may be waiting for an answer.
        let mut start = Vec::new();
        while start.len() < 4 {
            let buffered = reader.fill_buf()?;
            let taken = buffered.len().min(SNIFFED_BYTES);
            if taken == 0 {
                break;
            }
            start.extend_from_slice(&buffered[..taken]);
            reader.consume(taken);
        }
        let (encoding, mark) = sniff(&start)?;
        start.drain(..mark);
        Ok(Self {
            reader: io::Cursor::new(start).chain(reader),
            encoding,
            marked: mark > 0,
            pending_returns: 0,
            number: 0,
            bytes: Vec::new(),
            text: String::new(),
        })
    }

    /// The number, from 1, of the line that was read last.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The next line, without its end.
    pub fn next_line(&mut self) -> Result<Option<&str>, DecodeError> {
        if !self.read_raw_line()? {
            return Ok(None);
        }
        self.number = self.number.saturating_add(1);
        let line = self.number;
        let text = match (self.encoding, std::str::from_utf8(&self.bytes)) {
            (Encoding::Utf8, Ok(text)) => text,
            (Encoding::Utf8, Err(_)) if self.marked => return Err(DecodeError::Malformed { encoding: "UTF-8", line }),
            (Encoding::Utf8, Err(_)) => {
                self.text = WINDOWS_1252.decode_without_bom_handling(&self.bytes).0.into_owned();
                &self.text
            }
            (encoding, _) => {
                self.text = from_utf16(&self.bytes, encoding)
                    .map_err(|_| DecodeError::Malformed { encoding: "UTF-16", line })?;
                &self.text
            }
        };
        if text.contains('\0') { Err(DecodeError::NotText { line }) } else { Ok(Some(text)) }
    }

    /// Fills `bytes` with the next line. False at the end of the stream.
    fn read_raw_line(&mut self) -> Result<bool, DecodeError> {
        loop {
            self.bytes.clear();
            let end = if self.encoding == Encoding::Utf8 { self.read_narrow()? } else { self.read_wide()? };
            let returns = if self.bytes.is_empty() { self.pending_returns } else { 0 };
            self.pending_returns = 0;
            match end {
                None => return Ok(!self.bytes.is_empty()),
                Some(b'\n') if returns > 0 => {}
                Some(b'\n') => return Ok(true),
                Some(_) if returns == 1 && self.line_feed_follows()? => self.pending_returns = 2,
                Some(_) => {
                    self.pending_returns = 1;
                    return Ok(true);
                }
            }
        }
    }

    fn line_feed_follows(&mut self) -> io::Result<bool> {
        let feed: &[u8] = if self.encoding == Encoding::Utf16Be { b"\0\n" } else { b"\n" };
        Ok(self.reader.fill_buf()?.starts_with(feed))
    }

    /// Reads past the next `\r` or `\n`, and gives it.
    fn read_narrow(&mut self) -> Result<Option<u8>, DecodeError> {
        loop {
            let buffered = self.reader.fill_buf()?;
            let length = memchr::memchr2(b'\r', b'\n', buffered).unwrap_or(buffered.len());
            let end = buffered.get(length).copied();
            self.bytes.extend_from_slice(&buffered[..length]);
            self.reader.consume(length + usize::from(end.is_some()));
            self.check_length()?;
            if end.is_some() || length == 0 {
                return Ok(end);
            }
        }
    }

    fn read_wide(&mut self) -> Result<Option<u8>, DecodeError> {
        loop {
            let start = self.bytes.len();
            self.reader.by_ref().take(2).read_to_end(&mut self.bytes)?;
            match (self.encoding, &self.bytes[start..]) {
                (Encoding::Utf16Le, &[end @ (b'\r' | b'\n'), 0]) | (Encoding::Utf16Be, &[0, end @ (b'\r' | b'\n')]) => {
                    self.bytes.truncate(start);
                    return Ok(Some(end));
                }
                (_, [_, _]) => self.check_length()?,
                _ => return Ok(None),
            }
        }
    }

    fn check_length(&self) -> Result<(), DecodeError> {
        if self.bytes.len() > MAX_LINE_BYTES {
            return Err(DecodeError::LineTooLong { line: self.number.saturating_add(1) });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "-- débit in €\n\nconst limit: int32 = 3;\n";

    fn all_forms() -> impl Iterator<Item = Form> {
        use Encoding::*;
        let encodings = [Utf8, Utf16Le, Utf16Be].into_iter().flat_map(|encoding| [(encoding, false), (encoding, true)]);
        encodings.chain([(Windows1252, false)]).flat_map(|(encoding, byte_order_mark)| {
            [LineEnds::Lf, LineEnds::CrLf, LineEnds::Cr].map(|line_ends| Form { encoding, byte_order_mark, line_ends })
        })
    }

    fn streamed(bytes: &[u8], buffer: usize) -> Result<String, DecodeError> {
        let mut lines = Lines::new(io::BufReader::with_capacity(buffer, bytes))?;
        let mut text = String::new();
        while let Some(line) = lines.next_line()? {
            text.extend([line, "\n"]);
        }
        Ok(text)
    }

    #[test]
    fn every_form_is_recognised_and_gives_the_same_text() {
        for form in all_forms() {
            let bytes = form.encode(TEXT).unwrap();
            for buffer in [1, 3, 4096] {
                assert_eq!(streamed(&bytes, buffer).unwrap(), TEXT, "{form:?}");
            }
            assert_eq!(decode(bytes).unwrap(), Decoded { text: TEXT.into(), form });
        }
    }

    #[test]
    fn utf8_stays_in_its_buffer() {
        let bytes = b"a\r\nb\r\n".to_vec();
        let address = bytes.as_ptr();
        assert_eq!(decode(bytes).unwrap().text.as_ptr(), address);
    }

    #[test]
    fn line_ends_may_be_mixed_or_doubled() {
        let bytes = b"a\r\r\nb\rc\n\r\nd\r\re\n";
        assert_eq!(decode(bytes.to_vec()).unwrap().text, "a\nb\nc\n\nd\n\ne\n");
        assert_eq!(streamed(bytes, 64).unwrap(), "a\nb\nc\n\nd\n\ne\n");
    }

    #[test]
    fn damage_is_named_with_its_line() {
        let cases: [(&[u8], u32, &str); 5] = [
            (b"first\nsecond\0\0\0", 2, "zero byte"),
            (b"\xef\xbb\xbfa\nb\n\xe9", 3, "not valid UTF-8"),
            (b"\xff\xfea\0\n\0b", 2, "not valid UTF-16"),
            (b"\xff\xfe\0\0a\0\0\0", 0, "UTF-32"),
            (b"PK\x03\x04", 0, "ZIP"),
        ];
        for (bytes, line, words) in cases {
            for error in [decode(bytes.to_vec()).unwrap_err(), streamed(bytes, 64).unwrap_err()] {
                assert_eq!(error.line(), line);
                assert!(error.to_string().contains(words), "{error}");
            }
        }
    }

    #[test]
    fn windows_1252_refuses_what_it_cannot_hold() {
        assert_eq!(Form { encoding: Encoding::Windows1252, ..Form::default() }.encode("λ"), None);
    }
}
